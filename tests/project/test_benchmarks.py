"""The comparison of whole runs with another commit."""

import sys
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HOLD_200_MB = "import time; block = b'x' * 200_000_000; time.sleep(1)"


@pytest.fixture
def whole_run(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return import_module("benchmarks.whole_run")


def test_memory_is_that_of_the_whole_process_tree(whole_run, tmp_path):
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {HOLD_200_MB!r}])"
    build = whole_run.Build("test", ROOT, Path(sys.executable))
    assert 200e6 < whole_run.measure(build, ["-c", parent], tmp_path).memory_bytes < 300e6


def test_a_failed_run_is_not_timed(whole_run, tmp_path):
    build = whole_run.Build("test", ROOT, Path(sys.executable))
    with pytest.raises(SystemExit, match="the run of test failed:\nno room"):
        whole_run.measure(build, ["-c", "raise SystemExit('no room')"], tmp_path)


def test_each_run_is_compared_with_the_one_before_it(whole_run):
    theirs = [whole_run.Cost(seconds, 2 * seconds, 10**9) for seconds in (100, 200, 120)]
    ours = [whole_run.Cost(seconds, seconds, seconds * 10**7) for seconds in (40, 90, 60)]
    row = whole_run.table("old", {"quick": (theirs, ours)}).splitlines()[-1]
    assert row == "| quick | 120.0 s | 60.0 s | 0.45 | 0.40 to 0.50 | 0.23 | 1.00 GB | 0.90 GB |"
