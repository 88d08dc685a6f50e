"""Tell Ctrl-C from a fault.

A library may turn the KeyboardInterrupt into another exception, such as an ImportError, and a tool
that Ctrl-C ends looks as if it had failed. So the signal itself is recorded.
"""

import signal
import threading
from types import FrameType

STATUS = 128 + signal.SIGINT
"""The exit status of an interrupted program."""

_requested = threading.Event()


def _handle(number: int, frame: FrameType | None) -> None:
    _requested.set()
    raise KeyboardInterrupt


def watch() -> None:
    """Record Ctrl-C from now on, unless this process has been told to ignore it."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    if is_main_thread and signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, _handle)


def was_requested() -> bool:
    """Return whether the user has pressed Ctrl-C."""
    return _requested.is_set()
