"""Locks that limit a bench to one user at a time. They are released if their holder dies."""

import fcntl
import hashlib
import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from boolchaos.bench.errors import BenchError
from boolchaos.bench.settings import BenchSettings
from boolchaos.bench.waiting import polls

# $TMPDIR would not work here, because it differs between users and between jobs.
_LOCK_FOLDER = Path("/tmp")
_GRACE_SECONDS = 1.0  # Time for the job of a killed run to end.
_MAX_QUEUE_SECONDS = 7 * 24 * 3600.0


def _instruments(bench: BenchSettings) -> Iterator[str]:
    """Yield a canonical name for each instrument, however the settings spell its address."""
    if (port := bench.board.port) is not None:
        is_url = "://" in port
        yield f"the board at {port if is_url else os.path.realpath(port)}"
    if (host := bench.scope.host) is not None:
        with suppress(OSError, UnicodeError):
            host = socket.gethostbyname(host)
        yield f"the scope at {host}:{bench.scope.data_port}"


def _open(path: Path) -> int:
    """Open a lock file even if another user created it. The filelock package cannot do this."""
    flags = os.O_NOFOLLOW | os.O_NONBLOCK
    try:
        descriptor = os.open(path, flags | os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        return os.open(path, flags | os.O_RDONLY)
    with suppress(PermissionError):
        os.fchmod(descriptor, os.fstat(descriptor).st_mode | 0o444)
    return descriptor


@contextmanager
def _hold(path: Path, timeout: float, what: str) -> Iterator[None]:
    descriptor = _open(path)
    try:
        for _ in polls(timeout):
            with suppress(BlockingIOError):
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
        else:
            raise BenchError(f"another run is using {what}; try again when it has ended")
        yield
    finally:
        os.close(descriptor)


@contextmanager
def hold_bench(bench: BenchSettings) -> Iterator[None]:
    """Lock the instruments against every other run on this computer, from any folder or user."""
    with ExitStack() as held:
        for name in _instruments(bench):
            digest = hashlib.sha256(os.fsencode(name)).hexdigest()[:16]
            held.enter_context(
                _hold(_LOCK_FOLDER / f"boolchaos-{digest}.lock", _GRACE_SECONDS, name)
            )
        yield


@contextmanager
def lock_folder(folder: Path) -> Iterator[None]:
    """Wait for other jobs that write to `folder`, and then lock it.

    This lets the jobs of one run queue for the bench, since `hold_bench` fails instead of waiting.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with _hold(folder / ".lock", _MAX_QUEUE_SECONDS, str(folder)):
        yield
