"""Cutting a waveform into pulses at a threshold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import signal
from boolchaos.analysis.cautions import Caution, find_cautions
from boolchaos.analysis.extremes import extremes
from boolchaos.analysis.settings import PulseSettings, Threshold
from boolchaos.core.arguments import as_interval, as_real, as_series
from boolchaos.errors import InputError
from boolchaos.waveforms.waveform import Waveform

# Half the highest ADC level is often itself a level. Samples within this share of the range count
# as on the threshold, so that codes and their volts, rounded in a text file, give the same pulses.
_TIE = 1e-6


class Frame(NamedTuple):
    """An unbroken record: the sample at which its first whole pulse starts, and what follows."""

    start: int
    pulses: int
    first_high: bool


def highs(frames: Sequence[Frame]) -> NDArray[np.bool_]:
    """Whether each pulse of these frames is high."""
    high = np.zeros(sum(frame.pulses for frame in frames), dtype=np.bool_)
    first = 0
    for frame in frames:
        high[first + (not frame.first_high) : first + frame.pulses : 2] = True
        first += frame.pulses
    return high


@dataclass(frozen=True)
class Pulses:
    """A waveform's whole pulses, frame after frame.

    `widths` are in samples: uint32, or float64 if interpolated. The levels are in volts.
    """

    widths: NDArray[Any]
    frames: tuple[Frame, ...]
    threshold: float
    minimum: float
    maximum: float
    cautions: tuple[Caution, ...]

    @property
    def high(self) -> NDArray[np.bool_]:
        """Whether each pulse is high."""
        return highs(self.frames)


def _level(threshold: Threshold, minimum: float, maximum: float) -> float:
    if not isinstance(threshold, str):
        return as_real(threshold, "threshold")
    if threshold == "half-max":
        return maximum / 2
    if threshold == "midpoint":
        return minimum / 2 + maximum / 2
    raise InputError(f"threshold must be a number, 'half-max' or 'midpoint', not {threshold!r}")


def pulse_widths(
    samples: ArrayLike,
    dt: float,
    threshold: Threshold | None = None,
    *,
    hysteresis: float = 0.0,
    interpolate: bool = False,
) -> NDArray[np.float64]:
    """The times between successive threshold crossings, in seconds, highs and lows in order.

    A sample above `threshold` is high. It is in the samples' unit, or "midpoint"; the default is
    half the largest sample. The cut-off first and last pulses are dropped. With `hysteresis`, a
    crossing must clear a band of that width around the threshold. `interpolate` places crossings
    between samples. Contiguous int8, int16, float32 and float64 arrays are not copied.

    >>> pulse_widths([0, 9, 9, 0, 0, 0, 9, 0], dt=0.5).tolist()
    [1.0, 1.5, 0.5]
    """
    series, dt = as_series(samples, "samples"), as_interval(dt)
    if (hysteresis := as_real(hysteresis, "hysteresis")) < 0:
        raise InputError(f"hysteresis must be zero or more, not {hysteresis}")
    threshold = "half-max" if threshold is None else threshold
    # Integers cannot be NaN, so with a given level one pass over them is enough.
    needs_range = isinstance(threshold, str) or series.dtype.kind == "f"
    level = _level(threshold, *((needs_range and extremes(series, "samples")) or (0.0, 0.0)))
    band = (level - hysteresis / 2, level + hysteresis / 2)
    return signal.scaled_widths(series, *band, dt, bool(interpolate))[0]


def extract(waveform: Waveform, settings: PulseSettings) -> Pulses:
    """Cut every frame at one threshold, taken from all of them. No pulse spans two frames."""
    series = [as_series(frame, "the waveform") for frame in waveform.frames]
    ranges = [found for frame in series if (found := extremes(frame, "the waveform"))]
    if not ranges:
        raise InputError("the waveform has no samples")
    gain, offset = waveform.gain, waveform.offset
    minimum = min(least for least, _ in ranges) * gain + offset
    maximum = max(most for _, most in ranges) * gain + offset
    threshold = _level(settings.threshold, minimum, maximum)
    level = threshold + _TIE * (maximum - minimum) - offset
    band = ((level - settings.hysteresis / 2) / gain, (level + settings.hysteresis / 2) / gain)
    cuts: list[tuple[NDArray[Any], int, bool]] = [
        signal.scaled_widths(frame, *band, 1.0, True)
        if settings.interpolate
        else signal.whole_widths(frame, *band)
        for frame in series
    ]
    widths = cuts[0][0] if len(cuts) == 1 else np.concatenate([cut[0] for cut in cuts])
    frames = tuple(Frame(start, len(found), first_high) for found, start, first_high in cuts)
    cautions = find_cautions(waveform, settings, minimum, maximum, len(widths))
    return Pulses(widths, frames, threshold, minimum, maximum, cautions)
