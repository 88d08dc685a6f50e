"""Ctrl-C is never reported as a fault, whatever a library turns it into."""

import json
import subprocess
import sys

import pytest

# This stage stands in for a library that is interrupted while it is imported.
JOB = """
import os, signal, sys, time, types
from boolchaos.pipeline.job import run

def stage():
    try:
        if {interrupted}:
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(10)
    finally:
        raise ImportError("initialization failed")

sys.modules["boolchaos.stages.test"] = types.SimpleNamespace(main=stage)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(run("test", "1", "results/logs/test.log"))
"""


@pytest.mark.parametrize(("interrupted", "status"), [(True, 130), (False, 1)])
def test_only_an_error_without_ctrl_c_is_a_fault(tmp_path, interrupted, status):
    (tmp_path / "results/logs").mkdir(parents=True)
    call = json.dumps([{}, {}, {"inputs": {}, "outputs": {}, "untracked": {}}])
    command = [sys.executable, "-c", JOB.format(interrupted=interrupted)]
    done = subprocess.run(command, input=call, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == status
    printed = done.stderr + (tmp_path / "results/logs/test.log").read_text()
    assert ("fault" in printed) is not interrupted
