"""Polling with a deadline."""

import time
from collections.abc import Iterator

_FIRST_PAUSE, _MAX_PAUSE = 0.0005, 0.05


def polls(timeout: float) -> Iterator[None]:
    """Yield immediately, then after increasing pauses, and one last time when `timeout` expires."""
    deadline, pause = time.monotonic() + timeout, _FIRST_PAUSE
    yield
    while (left := deadline - time.monotonic()) > 0:
        time.sleep(min(pause, left))
        pause = min(2 * pause, _MAX_PAUSE)
        yield
