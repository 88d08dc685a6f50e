"""Imports each stage once per run, and forks a process for each job.

Most jobs take less time than importing numpy, polars or matplotlib does. A forked job is still a
process of its own, with the standard streams, folder and environment of the command that Snakemake
started. The server only imports code, so no job can leave anything behind for the next one.
"""

import atexit
import gc
import json
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from boolchaos.pipeline import job
from boolchaos.pipeline.job_client import ADDRESS

_SECONDS_FOR_A_REQUEST = 10
_SECONDS_TO_STOP = 2


@cache
def start_job_server() -> None:
    """Start the server for the jobs of this process. If that fails, the jobs run on their own."""
    # On macOS, system libraries are not safe to use after a fork.
    if sys.platform != "linux":
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        # Only this user may enter the folder, and so hand over a job.
        folder = tempfile.mkdtemp(prefix="boolchaos-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(f"{folder}/jobs")
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
        )
        atexit.register(_stop, server)
        os.environ[ADDRESS] = listener.getsockname()


def _stop(server: subprocess.Popen[bytes]) -> None:
    try:
        server.communicate(timeout=_SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        server.kill()


def _die_when_closed(*descriptors: int) -> None:
    select.select(descriptors, [], [])
    os.kill(os.getpid(), signal.SIGKILL)


def _become_job(connection: socket.socket, streams: list[int], request: dict[str, Any]) -> NoReturn:
    """Run the job in this forked process, and send the client its exit status."""
    try:
        # Stdin is a pipe from Snakemake. The job must end if Snakemake or the client is killed.
        watched = (os.dup(0), connection.fileno())
        threading.Thread(target=_die_when_closed, args=watched, daemon=True).start()
        for standard, stream in enumerate(streams):
            os.dup2(stream, standard)
        os.chdir(request["folder"])
        os.environ.clear()
        os.environ.update(request["environment"])
        connection.sendall(b".")
        connection.sendall(bytes([job.run(*request["arguments"])]))
    finally:
        os._exit(0)


def _accept(listener: socket.socket, on_interrupt: Any) -> None:
    """Take one job from a client."""
    connection, _ = listener.accept()
    streams: list[int] = []
    # After any failure here, the client runs the job itself, and so reports the cause.
    with connection, suppress(Exception):
        connection.settimeout(_SECONDS_FOR_A_REQUEST)
        streams = socket.recv_fds(connection, 1, 3)[1]
        with connection.makefile("rb") as lines:
            request = json.loads(lines.readline())
        import_module(f"boolchaos.stages.{request['arguments'][0]}")
        gc.freeze()
        if os.fork() == 0:
            listener.close()
            signal.signal(signal.SIGINT, on_interrupt)
            _become_job(connection, streams, request)
    for stream in streams:
        os.close(stream)


def _reap_jobs() -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _serve(listener: socket.socket) -> None:
    """Take jobs until the process that started the server closes its stdin."""
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    job.prepare_imports()
    for needed_by_every_job in ("boolchaos.core.provenance", "boolchaos.lattice.settings"):
        import_module(needed_by_every_job)
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        _accept(listener, on_interrupt)
        _reap_jobs()
    _reap_jobs()  # Otherwise `time` would not count the last jobs.
    shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
