"""One channel of an oscilloscope record, in memory."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Waveform:
    """One channel of an oscilloscope record.

    The samples are kept as they were stored: volts = sample × gain + offset.

    Attributes
    ----------
    frames : tuple of numpy.ndarray
        One 1-D array of int8, int16, float32 or float64 per frame. Most records have one frame.
        Time is not continuous from one frame to the next.
    dt : float or None
        The sample interval in seconds, or None if the file has no time base.
    gain : float
        The volts per unit of the stored samples. It is always positive.
    offset : float
        The voltage of a stored value of 0.
    channel : str or None
        The name of the channel.
    notes : tuple of str
        What the reader had to assume or leave out.
    samples : int
        The number of samples in all frames together.

    Examples
    --------
    >>> import numpy as np
    >>> from boolchaos.waveforms.waveform import Waveform
    >>> waveform = Waveform((np.int8([0, 4, 2]),), dt=1e-9, gain=0.25, channel="CH1")
    >>> waveform
    <Waveform: channel CH1, 3 samples, dt 1e-09 s>
    >>> waveform.volts().tolist()
    [0.0, 1.0, 0.5]
    """

    frames: tuple[NDArray[Any], ...]
    dt: float | None
    gain: float = 1.0
    offset: float = 0.0
    channel: str | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        channel = "" if self.channel is None else f"channel {self.channel}, "
        frames = f" in {len(self.frames):,} frames" if len(self.frames) > 1 else ""
        interval = "no time base" if self.dt is None else f"dt {self.dt:g} s"
        return f"<Waveform: {channel}{self.samples:,} samples{frames}, {interval}>"

    @property
    def samples(self) -> int:
        """The number of samples in all frames together."""
        return sum(len(frame) for frame in self.frames)

    def volts(self, frame: int = 0) -> NDArray[np.float64]:
        """Return the samples of one frame in volts.

        Parameters
        ----------
        frame : int, default 0
            The frame, numbered from 0.

        Returns
        -------
        numpy.ndarray
            The voltages, as float64.
        """
        return np.asarray(self.frames[frame], dtype=np.float64) * self.gain + self.offset
