"""Run `boolchaos` in a process that is forked from one with the slow imports done.

All runs also share one job server, which would otherwise import the stages again for each run.
Together, these imports take most of a small run. The tests of the installed wheel, of the module
and of signals start the real program, with a server of its own.
"""

import atexit
import multiprocessing
import os
import resource
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from boolchaos.pipeline.job_client import ADDRESS
from boolchaos.pipeline.job_server import start_job_server

TIMEOUT = 500

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["boolchaos.cli", "boolchaos.pipeline.dag", "boolchaos.pipeline.launch", "snakemake.report"]
)


@cache
def _shared_job_server():
    """Return the variable that leads jobs to the server. It is empty where there is no server."""
    start_job_server()
    return {ADDRESS: os.environ.pop(ADDRESS)} if ADDRESS in os.environ else {}


def _main(arguments, cwd, env, limits, outputs):
    from boolchaos.cli import main
    from boolchaos.pipeline import dag

    dag.start_job_server = lambda: None
    for descriptor, path in enumerate(outputs, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND), descriptor)
    for kind, limit in limits.items():
        resource.setrlimit(kind, (limit, limit))
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["boolchaos", *arguments]
    try:
        main()
    finally:
        atexit._run_exitfuncs()  # multiprocessing would leave them out


def run_forked(arguments, cwd=None, env=None, limits=()):
    with TemporaryDirectory() as folder:
        outputs = [Path(folder, name) for name in ("stdout", "stderr")]
        for path in outputs:
            path.touch()
        env = {**(env or os.environ), **_shared_job_server()}
        setting = (arguments, cwd or Path.cwd(), env, dict(limits), outputs)
        process = _CONTEXT.Process(target=_main, args=setting)
        process.start()
        try:
            process.join(TIMEOUT)
            if process.exitcode is None:
                raise subprocess.TimeoutExpired(arguments, TIMEOUT)
        finally:
            process.kill()
        texts = (path.read_text() for path in outputs)
        return subprocess.CompletedProcess(arguments, process.exitcode, *texts)
