"""A job behaves alike whether the job server forks it or it runs on its own."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from boolchaos.pipeline.job_client import ADDRESS

STAGE = """
import os, time
from pathlib import Path
from boolchaos.errors import InputError

IMPORTED_BY = os.getpid()
calls = []

def main(*, out: Path, action: str) -> None:
    calls.append(action)
    if action == "refuse":
        raise InputError("a.csv: no such column")
    print("on stdout")
    facts = f"{os.getpid()} {IMPORTED_BY} {len(calls)} {os.environ['MARK']}"
    out.with_suffix(".part").write_text(facts)
    out.with_suffix(".part").rename(out)
    if action == "wait":
        time.sleep(60)
"""
# Lets every process find the stage above as `boolchaos.stages.probe`.
FIND_STAGE = "import boolchaos.stages as s, os; s.__path__.append(os.path.dirname(__file__))"
RUN = f"""
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
from boolchaos.pipeline.job_server import start_job_server
start_job_server()
print(os.environ["{ADDRESS}"], flush=True)
sys.stdin.read()
"""


@pytest.fixture
def environment(tmp_path):
    (tmp_path / "probe.py").write_text(STAGE)
    (tmp_path / "sitecustomize.py").write_text(FIND_STAGE)
    (tmp_path / "results" / "logs").mkdir(parents=True)
    return {**os.environ, "PYTHONPATH": str(tmp_path)}


@pytest.fixture
def run(environment):
    """Stands in for Snakemake: the process that owns the server."""
    command = [sys.executable, "-c", RUN]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:
        environment[ADDRESS] = process.stdout.readline().strip()
        yield process


def start(folder, environment, action, name="a"):
    files = {"inputs": {}, "outputs": {"out": f"{name}.txt"}, "untracked": {}}
    (folder / "call").write_text(json.dumps([{"action": action}, {}, files]))
    with (folder / "call").open() as call:
        return subprocess.Popen(
            [
                *(sys.executable, "-m", "boolchaos.pipeline.job_client"),
                *("probe", "1", f"results/logs/{name}.log"),
            ],
            cwd=folder,
            env={**environment, "MARK": name},
            stdin=call,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def waiting_job(folder, environment):
    client = start(folder, environment, "wait")
    until((folder / "a.txt").exists)
    return client, psutil.Process(int((folder / "a.txt").read_text().split()[0]))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_jobs_share_one_import_and_nothing_else(tmp_path, environment, run):
    for name in "ab":
        client = start(tmp_path, environment, "work", name)
        assert client.communicate(timeout=60) == ("on stdout\n", "")
        assert client.returncode == 0
        assert (tmp_path / "results" / "logs" / f"{name}.json").is_file()
    a, b = ((tmp_path / f"{name}.txt").read_text().split() for name in "ab")
    assert a[0] != b[0]
    assert a[1] == b[1]
    assert (a[2:], b[2:]) == (["1", "a"], ["1", "b"])


def test_a_job_runs_on_its_own_when_the_server_has_gone(tmp_path, environment, run):
    run.communicate(timeout=60)
    assert not Path(environment[ADDRESS]).parent.exists()
    client = start(tmp_path, environment, "work")
    assert client.communicate(timeout=60) == ("on stdout\n", "")
    assert (tmp_path / "a.txt").read_text().split()[:2] == [str(client.pid)] * 2


def test_an_error_reaches_the_terminal_and_the_exit_status(tmp_path, environment, run):
    client = start(tmp_path, environment, "refuse")
    assert client.communicate(timeout=60)[1] == "  [a] error: a.csv: no such column\n"
    assert client.returncode == 1


@pytest.mark.parametrize("victim", ["run", "client"])
def test_a_job_does_not_outlive_a_kill(tmp_path, environment, run, victim):
    client, job = waiting_job(tmp_path, environment)
    {"run": run, "client": client}[victim].kill()
    until(lambda: has_ended(job))
    client.communicate(timeout=60)
    assert client.returncode != 0


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, 1), (signal.SIGINT, 130)])
def test_a_signal_to_the_job_is_reported(tmp_path, environment, run, number, status):
    client, job = waiting_job(tmp_path, environment)
    job.send_signal(number)
    assert ("was killed" in client.communicate(timeout=60)[1]) == (number == signal.SIGKILL)
    assert client.returncode == status


def test_no_stage_starts_a_worker_thread_when_it_is_imported():
    """A fork copies no threads, so a job would wait for ever for such a worker."""
    script = """
import os, pkgutil
from boolchaos.pipeline.job import prepare_imports
prepare_imports()
import boolchaos.stages, polars
names = lambda: {open(f"/proc/self/task/{t}/comm").read() for t in os.listdir("/proc/self/task")}
before = names()
for module in pkgutil.iter_modules(boolchaos.stages.__path__):
    __import__(f"boolchaos.stages.{module.name}")
import threading
assert names() <= before and threading.active_count() == 1, names()
"""
    unlimited = {name: value for name, value in os.environ.items() if "_THREADS" not in name}
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120, env=unlimited)
