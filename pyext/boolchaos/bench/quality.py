"""Detect records that do not show a chaotic node: clipped, flat or periodic ones."""

from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

# A fraction of the scope's range. With the default settings, a node covers 0.6 of it.
_MIN_SWING = 0.1
# With this many pulses, a chaotic node's autocorrelation reaches only about 0.1 by chance.
_PULSES_TESTED = 500
_MIN_PULSES = 100
_POINTS_PER_PULSE = 4
# A square wave reaches 0.75 even if its period is half a point away from the nearest lag.
_PERIODIC_THRESHOLD = 0.7


class Flag(StrEnum):
    """A problem that a node's record can have."""

    CLIPPED = "clipped"
    FLAT = "flat"
    PERIODIC = "periodic"


ADVICE = {
    Flag.CLIPPED: "check the attenuators, bench.inputs.scale and bench.inputs.offset",
    Flag.FLAT: (
        "the lattice has settled, a cable is unplugged, or bench.inputs.scale is far too large"
    ),
    Flag.PERIODIC: "the lattice has locked into a cycle, or the channel shows a clock",
}


def flags(codes: NDArray[Any], *, clipped: bool = False) -> list[Flag]:
    """Return the flags of a record of integer scope codes.

    `clipped` says whether the scope itself reported clipping. The flat and periodic tests use the
    second half of the record, so that they also detect a collapse that happens during the record.
    """
    limits, half = np.iinfo(codes.dtype), len(codes) // 2
    early, late = codes[:half], codes[half:]
    low, high = int(late.min()), int(late.max())
    found = []
    if clipped or _reaches_rail(codes, int(early.min(initial=low)), int(early.max(initial=high))):
        found.append(Flag.CLIPPED)
    if high - low < _MIN_SWING * (limits.max - limits.min):
        found.append(Flag.FLAT)
    elif peak_autocorrelation(late, (low + high) // 2) > _PERIODIC_THRESHOLD:
        found.append(Flag.PERIODIC)
    return found


def _reaches_rail(codes: NDArray[Any], lowest: int, highest: int) -> bool:
    """Return whether the lowest or highest code is at the limit of the scope's range.

    Scopes pad 8-bit and 12-bit samples to 16 bits with zeros, so their top rail is 32512 or 32752.
    """
    limits = np.iinfo(codes.dtype)

    def within(step: int) -> bool:
        return lowest <= limits.min + step or highest > limits.max - step

    if codes.dtype == np.int8:
        return within(1)
    return within(16) or (within(256) and not np.bitwise_or.reduce(codes) & 0xFF)


def peak_autocorrelation(codes: NDArray[Any], level: int) -> float:
    """Return the highest autocorrelation of the last pulses after its first zero crossing.

    A value near 1 means that the pulses repeat. The samples are first thresholded at `level`. If
    there are too few pulses to judge, the result is 0.
    """
    length = 8192
    while True:
        high = codes[-length:] > level
        edges = np.flatnonzero(high[1:] != high[:-1])
        if len(edges) >= _PULSES_TESTED or length >= len(codes):
            break
        length *= 4
    if len(edges) < _MIN_PULSES:
        return 0.0
    edges = edges[-_PULSES_TESTED:]
    high = high[edges[0] : edges[-1]]
    # Downsample by summing blocks, because keeping one sample per block would miss narrow pulses.
    step = max(1, len(high) // (len(edges) * _POINTS_PER_PULSE))
    points = np.add.reduceat(high, np.arange(0, len(high), step), dtype=np.int32)[:-1]
    centred, count = points - points.mean(), len(points)
    size = 1 << (count + count // 2).bit_length()
    sums = np.fft.irfft(np.abs(np.fft.rfft(centred, size)) ** 2)[: count // 2]
    products = sums / (count - np.arange(len(sums)))
    negative = np.flatnonzero(products < 0)
    return float(products[negative[0] :].max() / products[0]) if len(negative) else 0.0
