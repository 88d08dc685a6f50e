"""Runs one job: `python -m boolchaos.stages STAGE RULE THREADS LOG`, with the call on stdin."""

import gc
import inspect
import json
import logging
import os
import re
import resource
import signal
import sys
import threading
import time
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path

from boolchaos.core.progress import NOTICE, TerminalFormat
from boolchaos.errors import BoolchaosError, describe

_POOL_SIZES = ("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS")
_log = logging.getLogger("boolchaos")


class _Terminal(logging.Handler):
    """Shows progress, warnings and errors under the job's name, and keeps the warnings."""

    def __init__(self, job: str) -> None:
        super().__init__(NOTICE)
        self.setFormatter(TerminalFormat())
        self.job = job
        self.warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.WARNING:
            self.warnings.append(record.getMessage())
        sys.stderr.write(f"  [{self.job}] {self.format(record)}\n")


def _die_with_parent() -> None:
    """An orphaned job would hold the bench and race the next run for its files."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


def _peak_bytes() -> int:
    if sys.platform == "linux":
        # There, getrusage would count Snakemake's memory from before the exec.
        return 1024 * int(re.findall(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes())[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def _run(stage: str, rule: str, threads: int, log: Path, terminal: _Terminal) -> None:
    # Slow enough to be interrupted, so imported where that is caught.
    from pydantic import validate_call

    from boolchaos.core.provenance import JobRecord, checksums, record_path

    start = time.monotonic()
    settings, code, files = json.load(sys.stdin)
    _log.info("settings: %s", json.dumps(settings))
    entry = import_module(f"boolchaos.stages.{stage}").main
    arguments = {**settings, **files["inputs"], **files["outputs"], "threads": threads}
    # A rule may name a file only to wait for it, or because a tool writes it.
    signature = inspect.getfullargspec(entry)
    if signature.varkw is None:
        wanted = {*signature.kwonlyargs, *settings}
        arguments = {name: value for name, value in arguments.items() if name in wanted}
    validate_call(entry)(**arguments)
    JobRecord(
        rule=rule,
        settings=settings,
        code=code,
        inputs=checksums(files["inputs"]),
        outputs=checksums(files["outputs"]),
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
        seconds=round(time.monotonic() - start, 2),
        peak_memory_mb=round(_peak_bytes() / 1e6),
        threads=threads,
        warnings=tuple(terminal.warnings),
    ).write(record_path(log))


def main(stage: str, rule: str, threads: str, log: str) -> int:
    """Run the job and return its exit status."""
    _die_with_parent()
    # Imports make most of a job's objects, and sweeping them took a fifth of a short job's time.
    gc.set_threshold(200_000)
    os.environ.update(dict.fromkeys(_POOL_SIZES, threads), MPLBACKEND="agg")
    terminal = _Terminal(Path(log).stem)
    logging.basicConfig(
        filename=log, filemode="w", encoding="utf-8", format="%(asctime)s %(levelname)s %(message)s"
    )
    logging.raiseExceptions = False  # on a full disk, the log's own failure is not the news
    logging.captureWarnings(capture=True)
    _log.setLevel(logging.INFO)
    _log.addHandler(terminal)
    try:
        _run(stage, rule, int(threads), Path(log), terminal)
    except (BoolchaosError, OSError) as error:
        _log.error("%s", describe(error))
    except KeyboardInterrupt:
        _log.error("interrupted")
    except Exception as error:
        _log.exception("a fault in boolchaos, traced in %s: %r", log, error)
    else:
        return 0
    return 1


if __name__ == "__main__":
    status = main(*sys.argv[1:])
    logging.shutdown()
    sys.stdout.flush()
    os._exit(status)  # taking the interpreter down in good order costs up to half a second
