"""One channel of a scope record, in memory."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Waveform:
    """Samples as they were stored: volts = sample × `gain` + `offset`, with `gain` above zero.

    `frames` are 1-D arrays of int8, int16, float32 or float64. Time does not run on from one
    frame to the next. `dt` is in seconds, or None if the file has no time base. `notes` say
    what a reader had to assume or leave out.
    """

    frames: tuple[NDArray[Any], ...]
    dt: float | None
    gain: float = 1.0
    offset: float = 0.0
    channel: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def samples(self) -> int:
        """Samples in all frames together."""
        return sum(len(frame) for frame in self.frames)

    def volts(self, frame: int = 0) -> NDArray[np.float64]:
        """One frame, in volts."""
        return np.asarray(self.frames[frame], dtype=np.float64) * self.gain + self.offset
