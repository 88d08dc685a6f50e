"""Polling with a deadline."""

import time
from collections.abc import Iterator

_FIRST_PAUSE, _LONGEST_PAUSE = 0.0005, 0.05


def polls(timeout: float) -> Iterator[None]:
    """Yield at once, then after ever longer pauses, and a last time when `timeout` is over."""
    deadline, pause = time.monotonic() + timeout, _FIRST_PAUSE
    yield
    while (left := deadline - time.monotonic()) > 0:
        time.sleep(min(pause, left))
        pause = min(2 * pause, _LONGEST_PAUSE)
        yield
