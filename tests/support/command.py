"""Run `boolchaos` in a process that is forked from one with the slow imports done.

Those imports take half of a short command. The tests of the installed wheel, and those that send
signals, start the real program.
"""

import atexit
import multiprocessing
import os
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

TIMEOUT = 500

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["boolchaos.cli", "boolchaos.pipeline.launch", "snakemake.report"])


def _main(arguments, cwd, env, limits, outputs):
    from boolchaos.cli import main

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
        setting = (arguments, cwd or Path.cwd(), dict(env or os.environ), dict(limits), outputs)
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
