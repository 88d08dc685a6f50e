"""Detect waveforms for which the threshold does not give meaningful pulses."""

from enum import Enum

import numpy as np
from numpy.typing import NDArray

from boolchaos.analysis.settings import PulseSettings
from boolchaos.waveforms.waveform import Waveform

# The positions that are sampled, as fractions of the record. Steps of the golden ratio cannot
# synchronise with a periodic signal.
_POSITIONS = np.sort(np.arange(2048) * (5**0.5 - 1) / 2 % 1)
# The minimum Q factor of a two-level signal. Gaussian noise has 1.3, a triangle wave 1.7 and a sine
# wave 2.1.
_MIN_Q = 2.2
# Half the maximum is a poor threshold if the minimum is further from zero than this fraction of the
# maximum.
_MAX_OFFSET = 0.25


class Caution(Enum):
    """A warning about a waveform. Its text says what is wrong and what to do about it."""

    BIPOLAR = (
        "the signal is bipolar or negative, so half its maximum is a poor threshold; "
        "set {option} to midpoint or to a level in volts"
    )
    OFFSET = (
        "the signal stays well above zero, so half its maximum is a poor threshold; "
        "set {option} to midpoint or to a level in volts"
    )
    SPIKE = (
        "a spike far outside the signal's two levels determines the threshold; "
        "set {option} to a level in volts"
    )
    NOT_TWO_LEVEL = (
        "the signal is not two-level, so its pulses depend on the threshold; "
        "check the signal, or choose another threshold with {option}"
    )
    NO_PULSES = "the signal has no complete pulse at this threshold; choose another with {option}"
    FLAT = "the signal is constant, so it has no pulses"

    def message(self, option: str) -> str:
        """Return the warning for a user who sets the threshold with `option`."""
        return self.value.format(option=option)


def _subsample(waveform: Waveform) -> NDArray[np.float64]:
    """Return voltages from all over the waveform, enough to estimate its levels."""
    indices = (_POSITIONS * waveform.samples).astype(np.intp)
    starts = np.cumsum([0, *map(len, waveform.frames)])
    bounds = np.searchsorted(indices, starts)
    parts = [
        waveform.frames[frame][indices[bounds[frame] : bounds[frame + 1]] - starts[frame]]
        for frame in np.flatnonzero(np.diff(bounds))
    ]
    return np.concatenate(parts, dtype=np.float64) * waveform.gain + waveform.offset


def _is_two_level(volts: NDArray[np.float64]) -> bool:
    """Return whether the upper and lower samples are well separated.

    The measure is the Q factor of an eye diagram: the distance between the two means, divided by
    the sum of the two standard deviations.
    """
    upper = volts > volts.min() / 2 + volts.max() / 2
    if not upper.any():
        return False
    high, low = volts[upper], volts[~upper]
    return bool(high.mean() - low.mean() > _MIN_Q * (high.std() + low.std()))


def _has_spike(volts: NDArray[np.float64], span: float) -> bool:
    """Return whether nearly all samples form a two-level signal in a small part of `span`."""
    bulk = np.sort(volts)[len(volts) // 200 : -(len(volts) // 200)]
    # Below 5% of the span, the two levels may only be ADC steps in the baseline of rare pulses.
    return 0.05 < (bulk[-1] - bulk[0]) / span < 0.6 and _is_two_level(bulk)


def find_cautions(
    waveform: Waveform, settings: PulseSettings, minimum: float, maximum: float, pulses: int
) -> tuple[Caution, ...]:
    """Return the warnings for a waveform, given its range in volts and its number of pulses."""
    if minimum == maximum:
        return (Caution.FLAT,)
    found = []
    if settings.threshold == "half-max" and abs(minimum) > _MAX_OFFSET * maximum:
        found.append(Caution.BIPOLAR if minimum < 0 else Caution.OFFSET)
    volts = _subsample(waveform)
    if _has_spike(volts, maximum - minimum):
        if isinstance(settings.threshold, str):
            found = [Caution.SPIKE]
    elif not _is_two_level(np.append(volts, (minimum, maximum))):
        found.append(Caution.NOT_TWO_LEVEL)
    if not found and pulses == 0:
        return (Caution.NO_PULSES,)
    return tuple(found)
