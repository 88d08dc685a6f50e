"""One channel of an oscilloscope record, in memory."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolchaos.waveforms.changes import MAX_EXPANDED, Changes


@dataclass(frozen=True)
class Guess:
    """An assumed unit of 10^`power` seconds or volts. `note` warns of it, if it is doubtful."""

    power: int
    note: str = ""


@dataclass(frozen=True)
class Origin:
    """What else a file holds, and where a waveform's interval and unit came from.

    `ignored` holds the name of each column or variable that cannot be read, and the reason.
    """

    channels: tuple[str, ...] = ()
    ignored: tuple[tuple[str, str], ...] = ()
    interval: str = "the file's header"
    unit: str = "the file's header"
    time_guess: Guess | None = None
    unit_guess: Guess | None = None


@dataclass(frozen=True)
class Waveform:
    """One channel of an oscilloscope record.

    The samples are kept as they were stored: volts = sample × gain + offset.

    Attributes
    ----------
    frames : tuple of numpy.ndarray
        One 1-D array of int8, int16, float32 or float64 per frame. Most records have one frame.
        Time is not continuous from one frame to the next. If the file is a list of changes, its
        one frame is a `Changes`, which has `starts` and `levels` and is indexed like an array.
    dt : float or None
        The sample interval in seconds, or None if the file has no time base. For a list of
        changes, it is the resolution of the times.
    gain : float
        The volts per unit of the stored samples. It is always positive.
    offset : float
        The voltage of a stored value of 0.
    channel : str or None
        The name of the channel.
    notes : tuple of str
        What the reader had to assume or leave out.
    unit : str
        The unit of `volts()`. It is `V` unless the file holds something else, such as logic levels.
    origin : Origin
        The file's `channels`, and where the `interval` and the `unit` came from.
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

    frames: tuple[NDArray[Any] | Changes, ...]
    dt: float | None
    gain: float = 1.0
    offset: float = 0.0
    channel: str | None = None
    notes: tuple[str, ...] = ()
    unit: str = "V"
    origin: Origin = Origin()

    def __repr__(self) -> str:
        channel = "" if self.channel is None else f"channel {self.channel}, "
        frames = f" in {len(self.frames):,} frames" if len(self.frames) > 1 else ""
        interval = "no time base" if self.dt is None else f"dt {self.dt:g} s"
        return f"<Waveform: {channel}{self.samples:,} samples{frames}, {interval}>"

    @property
    def samples(self) -> int:
        """The number of samples in all frames together."""
        return sum(len(frame) for frame in self.frames)

    def volts(self, frame: int = 0) -> NDArray[np.float64] | Changes:
        """Return the samples of one frame in volts.

        Parameters
        ----------
        frame : int, default 0
            The frame, numbered from 0.

        Returns
        -------
        numpy.ndarray
            The voltages, as float64. A list of changes that spans more than 2²² samples stays a
            `Changes`, which `pulse_widths` also accepts.
        """
        codes = self.frames[frame]
        if isinstance(codes, Changes) and len(codes) > MAX_EXPANDED:
            return replace(codes, levels=codes.levels * self.gain + self.offset)
        return np.asarray(codes, dtype=np.float64) * self.gain + self.offset

    def sampled(self) -> Waveform:
        """Return the waveform as arrays of evenly spaced samples, for a spectrum for example.

        Returns
        -------
        Waveform
            The waveform itself, unless it is a list of changes. That is sampled about 32 times
            per median pulse, over its busiest stretch of at most 2²² samples.
        """
        codes = self.frames[0]
        if not isinstance(codes, Changes):
            return self
        excerpt = codes.excerpt()
        samples = codes[excerpt.start : excerpt.stop : excerpt.step]
        dt = None if self.dt is None else self.dt * excerpt.step
        return replace(self, frames=(samples,), dt=dt)
