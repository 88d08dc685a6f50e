"""One user of a bench at a time. The system drops these locks when their holder dies."""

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

# Not $TMPDIR, which differs between users and between jobs.
_SHARED = Path("/tmp")
_GRACE = 1.0  # seconds in which the job of a killed run ends
_LONGEST_TURN = 7 * 24 * 3600.0


def _instruments(bench: BenchSettings) -> Iterator[str]:
    """Each instrument by one name, however the settings spell it."""
    if (port := bench.board.port) is not None:
        yield f"the board at {port if '://' in port else os.path.realpath(port)}"
    if (host := bench.scope.host) is not None:
        with suppress(OSError, UnicodeError):
            host = socket.gethostbyname(host)
        yield f"the scope at {host}:{bench.scope.data_port}"


def _open(path: Path) -> int:
    """Open a lock file even if another user made it, which the filelock package refuses to do."""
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
    """Keep every other run on this machine, from any folder or user, off the instruments."""
    with ExitStack() as held:
        for name in _instruments(bench):
            digest = hashlib.sha256(os.fsencode(name)).hexdigest()[:16]
            held.enter_context(_hold(_SHARED / f"boolchaos-{digest}.lock", _GRACE, name))
        yield


@contextmanager
def take_turns(folder: Path) -> Iterator[None]:
    """Queue behind the other jobs that write to `folder`, where `hold_bench` would refuse."""
    folder.mkdir(parents=True, exist_ok=True)
    with _hold(folder / ".lock", _LONGEST_TURN, str(folder)):
        yield
