"""What a capture needs from a scope's driver. See docs/scopes.md for how to write one."""

from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.bench.recordings import Window
from boolchaos.bench.settings import Inputs, ScopeSettings

__all__ = ["BenchError", "Inputs", "Reading", "Scope", "ScopeSettings", "TransientError", "Window"]

VIRTUAL_IDENTITY = "TEKTRONIX,VIRTUAL (simulated by boolchaos),0,0"


class Reading(NamedTuple):
    """One record of both channels, in the order of `Inputs.channels`.

    `codes` is an int8 or int16 array with one row per channel, and volts = code × gain + offset.
    `dt` is the time between samples, and `clipped` is what the scope reports.
    """

    codes: NDArray[Any]
    dt: float
    gains: tuple[float, ...]
    offsets: tuple[float, ...]
    clipped: tuple[bool, ...] = (False, False)


class Scope(Protocol):
    """An open connection to a scope. No method may wait without a time limit.

    A method raises `TransientError` if connecting again may help, and otherwise `BenchError`.
    """

    @property
    def identity(self) -> str:
        """The scope's maker, model, serial number and firmware version."""

    def configure(self, inputs: Inputs, window: Window) -> dict[str, str]:
        """Stop the scope and set it up for single records. Return the settings that it reports."""

    def set_length(self, samples: int) -> int:
        """Change the record length but not the sample rate. Return the length that it now uses."""

    def arm(self) -> None:
        """Start a single acquisition, and return once the scope would accept a trigger."""

    def read(self) -> Reading:
        """Wait for the record of the trigger that followed `arm`, and return all its samples."""
