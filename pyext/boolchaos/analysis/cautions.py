"""Signs that a threshold cuts a waveform into pulses that mean little."""

from enum import Enum

import numpy as np
from numpy.typing import NDArray

from boolchaos.analysis.settings import PulseSettings
from boolchaos.waveforms.waveform import Waveform

# Where samples are drawn, as shares of the record. Golden-ratio steps lock on to no period.
_PROBES = np.sort(np.arange(2048) * (5**0.5 - 1) / 2 % 1)
# Gaussian noise has a Q factor of 1.3, a triangle wave 1.7 and a sine 2.1.
_MIN_Q = 2.2
# Half the maximum is off centre once the minimum is further from zero than this share of it.
_OFF_ZERO = 0.25


class Caution(Enum):
    """What is wrong, and what to do about it."""

    BIPOLAR = (
        "the signal is bipolar or negative, so half its maximum is a poor threshold; "
        "set {option} to midpoint or to a level in volts"
    )
    OFFSET = (
        "the signal stays well above zero, so half its maximum is a poor threshold; "
        "set {option} to midpoint or to a level in volts"
    )
    SPIKE = (
        "a spike far outside the signal's two levels sets the threshold; "
        "set {option} to a level in volts"
    )
    NOT_TWO_LEVEL = (
        "the signal is not two-level, so its pulses depend on the threshold; "
        "check it, and choose another with {option}"
    )
    NO_PULSES = "the signal has no whole pulse at this threshold; choose another with {option}"
    FLAT = "the signal is constant, so it has no pulses"

    def message(self, option: str) -> str:
        """The warning, for a user who sets the threshold with `option`."""
        return self.value.format(option=option)


def _probe(waveform: Waveform) -> NDArray[np.float64]:
    """Volts from all over the waveform: enough to judge its levels by, at any length."""
    places = (_PROBES * waveform.samples).astype(np.intp)
    starts = np.cumsum([0, *map(len, waveform.frames)])
    bounds = np.searchsorted(places, starts)
    drawn = [
        waveform.frames[frame][places[bounds[frame] : bounds[frame + 1]] - starts[frame]]
        for frame in np.flatnonzero(np.diff(bounds))
    ]
    return np.concatenate(drawn, dtype=np.float64) * waveform.gain + waveform.offset


def _two_level(volts: NDArray[np.float64]) -> bool:
    """Whether the halves of the range are far apart for their spread: an eye's Q factor."""
    upper = volts > volts.min() / 2 + volts.max() / 2
    if not upper.any():
        return False
    high, low = volts[upper], volts[~upper]
    return bool(high.mean() - low.mean() > _MIN_Q * (high.std() + low.std()))


def _spiked(volts: NDArray[np.float64], span: float) -> bool:
    """Whether nearly all samples make a two-level signal in a small part of the whole `span`."""
    bulk = np.sort(volts)[len(volts) // 200 : -(len(volts) // 200)]
    # Below a twentieth, the two levels may be the ADC's steps in the baseline of rare pulses.
    return 0.05 < (bulk[-1] - bulk[0]) / span < 0.6 and _two_level(bulk)


def find_cautions(
    waveform: Waveform, settings: PulseSettings, minimum: float, maximum: float, pulses: int
) -> tuple[Caution, ...]:
    """What a user should know of a waveform with this range, in volts, and this many pulses."""
    if minimum == maximum:
        return (Caution.FLAT,)
    found = []
    if settings.threshold == "half-max" and abs(minimum) > _OFF_ZERO * maximum:
        found.append(Caution.BIPOLAR if minimum < 0 else Caution.OFFSET)
    volts = _probe(waveform)
    if _spiked(volts, maximum - minimum):
        if isinstance(settings.threshold, str):
            found = [Caution.SPIKE]
    elif not _two_level(np.append(volts, (minimum, maximum))):
        found.append(Caution.NOT_TWO_LEVEL)
    return tuple(found) if found or pulses else (Caution.NO_PULSES,)
