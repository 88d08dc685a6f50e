"""Cut a waveform into pulses at a threshold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import signal
from boolchaos.analysis.cautions import Caution, find_cautions
from boolchaos.analysis.series import value_range
from boolchaos.analysis.settings import PulseSettings, Threshold
from boolchaos.core.arguments import as_interval, as_real, as_series
from boolchaos.errors import InputError
from boolchaos.waveforms.changes import Changes
from boolchaos.waveforms.waveform import Waveform

# Half of the maximum ADC code is often a code itself. Samples within this fraction of the range
# count as equal to the threshold, so that ADC codes and their rounded voltages in a text file give
# the same pulses.
_TIE_TOLERANCE = 1e-6


class Frame(NamedTuple):
    """The pulses of one continuous record.

    `start` is the sample at which the first complete pulse starts, `pulses` is the number of
    complete pulses, and `first_high` says whether the first of them is high.
    """

    start: int
    pulses: int
    first_high: bool


def is_high(frames: Sequence[Frame]) -> NDArray[np.bool_]:
    """Return whether each pulse of these frames is high."""
    high = np.zeros(sum(frame.pulses for frame in frames), dtype=np.bool_)
    first = 0
    for frame in frames:
        first_high = first if frame.first_high else first + 1
        high[first_high : first + frame.pulses : 2] = True
        first += frame.pulses
    return high


@dataclass(frozen=True)
class Pulses:
    """The complete pulses of a waveform, frame after frame.

    `widths` are in samples. They are uint32, uint64 for a list of changes, or float64 if
    interpolated. `threshold`, `minimum` and `maximum` are in volts.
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
        return is_high(self.frames)


def _threshold_level(threshold: Threshold, minimum: float, maximum: float) -> float:
    if not isinstance(threshold, str):
        return as_real(threshold, "threshold")
    if threshold == "half-max":
        return maximum / 2
    if threshold == "midpoint":
        return minimum / 2 + maximum / 2
    raise InputError(f"threshold must be a number, 'half-max' or 'midpoint', not {threshold!r}")


def _values(samples: ArrayLike, name: str) -> NDArray[Any]:
    """Return the samples as one series, or the levels if they are a list of changes."""
    return samples.levels if isinstance(samples, Changes) else as_series(samples, name)


def _cut_changes(changes: Changes, lower: float, upper: float) -> tuple[NDArray[Any], int, bool]:
    """Return the exact widths, the first pulse's start, and whether that pulse is high."""
    counts, first, first_high = signal.whole_widths(changes.levels, lower, upper)
    # Without any crossing, `first` is the end of the levels.
    times = np.append(changes.starts, len(changes))
    crossings = times[np.cumsum(np.append(first, counts), dtype=np.int64)]
    return np.diff(crossings).astype(np.uint64), int(crossings[0]), first_high


def pulse_widths(
    samples: ArrayLike,
    dt: float,
    threshold: Threshold | None = None,
    *,
    hysteresis: float = 0.0,
    interpolate: bool = False,
) -> NDArray[np.float64]:
    """Return the times between successive threshold crossings of a signal.

    High and low pulses both count. The first and last pulses are incomplete, so they are dropped.

    Parameters
    ----------
    samples : array_like
        The signal, as one series of real numbers. Contiguous int8, int16, float32 and float64
        arrays are not copied. A list of changes from `read_waveform` is not expanded.
    dt : float
        The time between samples, in seconds.
    threshold : float, "half-max" or "midpoint", optional
        A sample above this level is high. A number is in the unit of the samples. The default,
        "half-max", is half of the maximum sample. "midpoint" is halfway between the minimum and
        the maximum.
    hysteresis : float, default 0
        The width of a band around the threshold, in the unit of the samples. A crossing only
        counts once the signal has passed through the whole band.
    interpolate : bool, default False
        Whether to interpolate the time of each crossing linearly between two samples. Otherwise
        every width is a whole number of samples.

    Returns
    -------
    ndarray of float64
        The widths in seconds, in order of time. It is empty if there is no complete pulse.

    Raises
    ------
    ValueError
        If a sample is NaN or infinite, or if an argument is invalid.

    Examples
    --------
    >>> import boolchaos
    >>> boolchaos.pulse_widths([0, 9, 9, 0, 0, 0, 9, 0], dt=0.5).tolist()
    [1.0, 1.5, 0.5]
    """
    series, dt = _values(samples, "samples"), as_interval(dt)
    if (hysteresis := as_real(hysteresis, "hysteresis")) < 0:
        raise InputError(f"hysteresis must be zero or more, not {hysteresis}")
    threshold = "half-max" if threshold is None else threshold
    # Finding the range also checks for NaN. Integers with a given level need neither, which saves
    # one pass over the samples.
    minimum, maximum = 0.0, 0.0
    if isinstance(threshold, str) or series.dtype.kind == "f":
        minimum, maximum = value_range(series, "samples") or (0.0, 0.0)
    level = _threshold_level(threshold, minimum, maximum)
    lower, upper = level - hysteresis / 2, level + hysteresis / 2
    if isinstance(samples, Changes):
        return _cut_changes(samples, lower, upper)[0].astype(np.float64) * dt
    widths, _, _ = signal.scaled_widths(series, lower, upper, dt, bool(interpolate))
    return widths


def extract(waveform: Waveform, settings: PulseSettings) -> Pulses:
    """Extract the pulses of all frames, using one common threshold. No pulse spans two frames."""
    series = [_values(frame, "the waveform") for frame in waveform.frames]
    ranges = [found for frame in series if (found := value_range(frame, "the waveform"))]
    if not ranges:
        raise InputError("the waveform has no samples")
    gain, offset = waveform.gain, waveform.offset
    minimum = min(low for low, _ in ranges) * gain + offset
    maximum = max(high for _, high in ranges) * gain + offset
    threshold = _threshold_level(settings.threshold, minimum, maximum)
    level = threshold + _TIE_TOLERANCE * (maximum - minimum) - offset
    lower = (level - settings.hysteresis / 2) / gain
    upper = (level + settings.hysteresis / 2) / gain
    cuts: list[tuple[NDArray[Any], int, bool]]
    if isinstance(changes := waveform.frames[0], Changes):
        # The times of the changes are exact, so there is nothing to interpolate.
        cuts = [_cut_changes(changes, lower, upper)]
    elif settings.interpolate:
        cuts = [signal.scaled_widths(frame, lower, upper, 1.0, True) for frame in series]
    else:
        cuts = [signal.whole_widths(frame, lower, upper) for frame in series]
    widths = cuts[0][0] if len(cuts) == 1 else np.concatenate([cut[0] for cut in cuts])
    frames = tuple(Frame(start, len(found), first_high) for found, start, first_high in cuts)
    cautions = find_cautions(waveform, settings, minimum, maximum, len(widths))
    return Pulses(widths, frames, threshold, minimum, maximum, cautions)
