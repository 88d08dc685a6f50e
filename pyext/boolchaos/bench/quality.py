"""Signs that a record does not show a chaotic node."""

from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MIN_SWING = 0.1  # of the scope's range; a node covers 0.6 of it with the default settings
_PULSES = 500  # enough that chance keeps a chaotic node's autocorrelation near 0.1
_MIN_PULSES = 100
_POINTS_A_PULSE = 4
_PERIODIC = 0.7  # a square wave reaches 0.75 even at a lag that is half a point off


class Flag(StrEnum):
    """What may be wrong with a node's record."""

    CLIPPED = "clipped"
    FLAT = "flat"
    PERIODIC = "periodic"


ADVICE = {
    Flag.CLIPPED: "check the attenuators, bench.inputs.scale and bench.inputs.offset",
    Flag.FLAT: "the lattice has settled, a cable is off or bench.inputs.scale is far too large",
    Flag.PERIODIC: "the lattice has locked into a cycle, or the channel shows a clock",
}


def flags(codes: NDArray[Any], *, clipped: bool = False) -> list[Flag]:
    """The flags of a record of integer scope codes. `clipped` is the scope's own verdict.

    Flat and periodic are judged on the record's second half, so that a collapse within it counts.
    """
    limits, half = np.iinfo(codes.dtype), len(codes) // 2
    early, late = codes[:half], codes[half:]
    low, high = int(late.min()), int(late.max())
    found = []
    if clipped or early.min(initial=low) <= limits.min + 1 or early.max(initial=high) == limits.max:
        found.append(Flag.CLIPPED)
    if high - low < _MIN_SWING * (limits.max - limits.min):
        found.append(Flag.FLAT)
    elif recurrence(late, (low + high) // 2) > _PERIODIC:
        found.append(Flag.PERIODIC)
    return found


def recurrence(codes: NDArray[Any], level: int) -> float:
    """How nearly the last pulses repeat: the highest autocorrelation after its first zero.

    The samples are thresholded at `level`. With too few pulses to tell, the result is 0.
    """
    length = 8192
    while True:
        high = codes[-length:] > level
        edges = np.flatnonzero(high[1:] != high[:-1])
        if len(edges) >= _PULSES or length >= len(codes):
            break
        length *= 4
    if len(edges) < _MIN_PULSES:
        return 0.0
    edges = edges[-_PULSES:]
    high = high[edges[0] : edges[-1]]
    # Means of whole blocks, where picking one sample in each would miss narrow pulses.
    step = max(1, len(high) // (len(edges) * _POINTS_A_PULSE))
    points = np.add.reduceat(high, np.arange(0, len(high), step), dtype=np.int32)[:-1]
    centred, count = points - points.mean(), len(points)
    size = 1 << (count + count // 2).bit_length()
    sums = np.fft.irfft(np.abs(np.fft.rfft(centred, size)) ** 2)[: count // 2]
    products = sums / (count - np.arange(len(sums)))
    negative = np.flatnonzero(products < 0)
    return float(products[negative[0] :].max() / products[0]) if len(negative) else 0.0
