"""One small run with `capture.keep: false`: Ctrl-C, dropping, restoring, and what -n says."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

CONFIG = """
lattice: { rows: 2, cols: 3 }
capture: { characterize: { duration: 1e-6 }, shards: 1, keep: false }
pairs: { enabled: false }
array: { enabled: false }
"""
TARGETS = ("node_tables", "copy_shown_trace")


def files(folder):
    return {p: (p.stat().st_mtime_ns, p.is_file() and p.read_bytes()) for p in folder.rglob("*")}


def waveforms(folder):
    return list(folder.glob("captures/*/0*"))


def planned(done):
    return {line.split(":")[0].split()[0] for line in done.stdout.splitlines()[:-1]}


@pytest.fixture(scope="module")
def interrupted(tmp_path_factory):
    """Return the folder of a run that got Ctrl-C during its capture, its status and its output."""
    folder = tmp_path_factory.mktemp("keep")
    (folder / "config.yaml").write_text(CONFIG)
    with subprocess.Popen(
        [sys.executable, "-m", "boolchaos", "run", *TARGETS],
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        log = folder / "results/logs/capture_virtual.characterize.1.log"
        while not (log.exists() and log.stat().st_size):
            with pytest.raises(subprocess.TimeoutExpired):
                run.wait(0.02)
        os.killpg(run.pid, signal.SIGINT)
        printed = run.communicate(timeout=120)[1]
    return folder, run.returncode, printed


@pytest.fixture(scope="module")
def finished(cli, interrupted):
    cli("run", *TARGETS, cwd=interrupted[0])
    return interrupted[0]


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def test_ctrl_c_is_not_reported_as_an_error(interrupted):
    _, status, printed = interrupted
    assert status == 130
    assert printed.startswith("Estimated cost: ")
    assert printed.endswith("Interrupted. Repeat the command to continue.\n")
    assert [word for word in ("error", "fault", "Traceback") if word in printed] == []


def test_analysed_waveforms_are_dropped_and_most_changes_do_not_need_them(cli, folder):
    assert waveforms(folder) == []
    before = files(folder)
    done = cli("run", "-n", *TARGETS, "characterize_figures", "--set", "nmi.bins=8", cwd=folder)
    assert {"node_pulses", "characterize_figures"} <= planned(done)
    assert not {"simulate", "capture_virtual", "pulses"} & planned(done)
    assert "node_pulses characterize 1: nmi.bins changed from 32 to 8" in done.stdout
    assert "would replace results that were made with other settings: nmi.bins" in done.stderr
    assert files(folder) == before


def test_they_are_restored_for_one_job_and_the_other_results_stay_up_to_date(cli, folder):
    # Without Snakemake's checksums, only the time of the restored index says that it is unchanged.
    shutil.rmtree(folder / ".snakemake")
    spectra = folder / "results/shards/characterize/spectra.1.json"
    before, pulses = spectra.read_bytes(), files(folder / "results/pulses")
    (folder / "results/logs/node_spectra.characterize.1.json").unlink()
    done = cli("run", *TARGETS, cwd=folder)
    assert "capture_virtual characterize 1" in done.stderr
    assert spectra.read_bytes() == before
    assert files(folder / "results/pulses") == pulses
    assert waveforms(folder) == []
    assert "Nothing to be done" in cli("run", "-n", *TARGETS, cwd=folder).stdout


def test_a_run_with_another_preset_says_what_it_replaces_before_its_first_job(cli, folder):
    lines = cli("run", "results/hdl/main/boolchaos.v", "--preset", "quick", cwd=folder).stderr
    assert lines.startswith(
        "note: this run replaces results that were made with no preset: "
        "lattice.cols changed from 3 to 4, lattice.rows changed from 2 to 4;"
    )
