"""What a user sees before any job starts: the cost, notes, and refusals."""

import re
import resource

import pytest

# With these limits, a run that should have been refused cannot harm this machine.
CAPS = {resource.RLIMIT_AS: 6 * 10**9, resource.RLIMIT_CPU: 60, resource.RLIMIT_FSIZE: 10**8}


def test_a_dry_run_shows_the_cost_and_creates_nothing(cli, tmp_path):
    done = cli("run", "-n", "-d", tmp_path / "new/run", "--cores", "1", "--set", "lattice.rows=23")
    cost = re.fullmatch(
        r"Estimated cost: roughly \d+ \w+ on 1 core, [\d.]+ [MG]B of memory at peak, "
        r"([\d.]+) GB of disk, 4,160 simulated acquisitions.\n",
        done.stderr,
    )
    samples = 1104 * (1e6 + 1.25e6) + 496 * 2e6 + 5120 * 18_750
    assert samples < float(cost[1]) * 1e9 < 1.2 * samples
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-n --set capture.bandit.duration=0.1", "capture.bandit.duration is 0.1 s; the twin can"),
        ("--set capture.bandit.duration=0.008", "ulimit -v` allows 6.0 GB; change capture.bandit"),
        ("--set capture.shards=100000", "capture.shards is 100,000; the limit is 256"),
        ("-- --resources mem_mb=500", "mem_mb allows 500 MB; change capture.bandit.duration"),
    ],
)
def test_an_oversized_run_is_refused_by_its_key_before_any_job(cli, tmp_path, arguments, message):
    done = cli("run", "simulate", *arguments.split(), cwd=tmp_path, status=1, limits=CAPS)
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_rules_with_wildcards_and_folders_are_targets_and_the_arms_shrink(cli, tmp_path):
    targets = ("node_spectra", "bandit_baselines", "run/results/hdl/array/")
    small = ("--preset", "quick", "--set", "lattice.rows=2", "--set", "capture.shards=2")
    done = cli("run", "-n", *targets, "-d", "run", *small, cwd=tmp_path)
    names = {line.partition(":")[0] for line in done.stdout.splitlines()[:-1]}
    assert names == {
        *("bandit_baselines", "simulate characterize"),
        *(f"{rule} {design}" for rule in ("write_hdl", "read_hdl") for design in ("main", "array")),
        *(f"{rule} characterize {n}" for rule in ("capture_virtual", "node_spectra") for n in "12"),
    }
    assert "note: each arm needs a node, so bandit.arms is shortened to [4, 8, 16]" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("results/figures/figure2.pgn", "the nearest file is results/figures/figure2.png"),
        ("results/pulses/bandit/7.npz", "no job makes results/pulses/bandit/7.npz"),
        ("node_tables --set bench.kind=files", "set files.path"),
    ],
)
def test_a_target_that_cannot_be_made_gets_one_plain_line(cli, tmp_path, arguments, message):
    (line,) = cli("run", *arguments.split(), cwd=tmp_path, status=1).stderr.splitlines()
    assert message in line
