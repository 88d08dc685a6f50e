"""Locks that limit a bench to one user at a time. They are released if their holder dies."""

import fcntl
import hashlib
import os
import socket
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path

from boolchaos.bench.errors import BenchError
from boolchaos.bench.settings import BenchSettings, BoardSettings
from boolchaos.bench.waiting import polls

# $TMPDIR would not work here, because it differs between users and between jobs.
_LOCK_FOLDER = Path("/tmp")
_GRACE_SECONDS = 1.0  # Time for the job of a killed run to end.
_MAX_QUEUE_SECONDS = 7 * 24 * 3600.0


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


def _hold_instrument(name: str) -> AbstractContextManager[None]:
    """Lock an instrument. `name` must not depend on how the settings spell its address."""
    digest = hashlib.sha256(os.fsencode(name)).hexdigest()[:16]
    return _hold(_LOCK_FOLDER / f"boolchaos-{digest}.lock", _GRACE_SECONDS, name)


def hold_board(board: BoardSettings) -> AbstractContextManager[None]:
    """Lock the board against every other run on this computer, from any folder or user."""
    if (port := board.port) is None:
        return nullcontext()
    return _hold_instrument(f"the board at {port if '://' in port else os.path.realpath(port)}")


@contextmanager
def hold_bench(bench: BenchSettings) -> Iterator[None]:
    """Lock both the board and the scope."""
    with hold_board(bench.board), ExitStack() as held:
        if (host := bench.scope.host) is not None:
            with suppress(OSError, UnicodeError):
                host = socket.gethostbyname(host)
            held.enter_context(_hold_instrument(f"the scope at {host}:{bench.scope.data_port}"))
        yield


@contextmanager
def lock_folder(folder: Path) -> Iterator[None]:
    """Wait for other jobs that write to `folder`, and then lock it.

    This lets the jobs of one run queue for the bench, since `hold_bench` fails instead of waiting.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with _hold(folder / ".lock", _MAX_QUEUE_SECONDS, str(folder)):
        yield
