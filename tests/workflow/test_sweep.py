"""A sweep of the quick preset that is interrupted, resumed, and extended to four runs."""

import os
import signal
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

from boolchaos.config import load_config
from support import scopefiles as scope

SWEEP = ("sweep", "node_tables", "--preset", "quick", "--set", "capture.characterize.duration=1e-6")
SIZES = ("--vary", "lattice.rows=2,3")


def records(folder):
    return {path: path.read_bytes() for path in folder.glob("runs/*/results/logs/*.json")}


@pytest.fixture(scope="module")
def sweep(cli, tmp_path_factory):
    """Return the sweep's folder, and the job records after each of its three commands."""
    folder = tmp_path_factory.mktemp("sweep") / "my sweep"
    first = [*SWEEP, "-d", folder, *SIZES, "--vary", "seed=1"]
    with subprocess.Popen(
        [sys.executable, "-m", "boolchaos", *first],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as interrupted:
        line = next(line for line in interrupted.stderr if "] " in line and "/read_hdl" in line)
        os.killpg(interrupted.pid, signal.SIGINT)
        interrupted.communicate(timeout=120)
    assert interrupted.returncode == 130
    assert not (folder / "summary.csv").exists()
    run = line.split()[-4].partition("/")[0]
    steps = [{p: text for p, text in records(folder).items() if run in p.parts and "hdl" in p.name}]
    for command in (first, [*SWEEP, "-d", folder, "--vary", "seed=1,2", *SIZES]):
        cli(*command)
        steps.append(records(folder))
    return folder, steps


def test_resuming_and_adding_a_value_repeat_no_job(sweep):
    _, (interrupted, resumed, extended) = sweep
    assert 0 < len(interrupted) < len(resumed) == len(extended) / 2
    assert interrupted.items() <= resumed.items() <= extended.items()


def test_the_summary_holds_each_runs_own_value(sweep):
    folder, _ = sweep
    rates = pl.read_csv(folder / "summary.csv").filter(id="rate")
    assert rates["seed", "lattice.rows"].rows() == [(1, 2), (1, 3), (2, 2), (2, 3)]
    assert rates["measured"].n_unique() == 4
    for row in rates.iter_rows(named=True):
        run = folder / "runs" / row["run"]
        config = load_config(run / "config.yaml")
        assert (config.seed, config.lattice.rows) == (row["seed"], row["lattice.rows"])
        nodes = pl.read_csv(run / "results/characterize/nodes.csv")
        assert len(nodes) == config.lattice.nodes
        assert row["measured"] * 1e6 == pytest.approx(nodes["rate"].mean())
    assert not list(folder.glob("runs/*/captures/*/*.npy"))
    assert "Against <code>lattice.rows</code>" in (folder / "report.html").read_text()


def test_a_run_of_the_sweep_is_an_ordinary_working_folder(cli, sweep):
    run = sweep[0] / "runs/lattice.rows-3_seed-2"
    assert "Nothing to be done" in cli("run", "-n", "node_tables", "-d", run).stdout


def test_a_failed_run_does_not_stop_the_others(cli, tmp_path):
    for name, samples in (("good", scope.telegraph(2000, seed=1)), ("bad", [np.nan] * 100)):
        (tmp_path / name).mkdir()
        np.save(tmp_path / name / "node.npy", samples)
    files = ("--set", "bench.kind=files", "--set", "capture.shards=1", "--cores", "1")
    done = cli(
        "sweep", "capture", "-d", tmp_path, *files, "--vary", "files.path=bad,good", status=1
    )
    assert "1 of 2 runs finished" in done.stdout
    assert "files.path-bad: import_files.1 failed: " in done.stderr
    assert (tmp_path / "runs/files.path-good/results/capture/files.csv").exists()
    assert "1 of the 2 runs did not finish" in (tmp_path / "report.html").read_text()
