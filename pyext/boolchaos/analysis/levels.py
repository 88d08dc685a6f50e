"""Dependence in real time: the NMI of two nodes' logic levels, against the lag between them.

Comparing widths by index cannot see this. Two nodes drift apart by many pulses within a
microsecond, so that pulses of equal index are far apart in time.
"""

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import signal
from boolchaos.analysis.dependence import Values, shuffler
from boolchaos.analysis.trains import PulseTrain


def _edges(train: PulseTrain, widths: NDArray[np.float64]) -> NDArray[np.uint32]:
    """The starts and ends of the high stretches of a one-frame train with these widths."""
    start, _, first_high = train.frames[0]
    crossings = np.rint(np.cumsum(np.append(start, widths))).clip(max=train.samples)
    edges = crossings if first_high else np.append(0, crossings)
    return np.append(edges, [train.samples] * (len(edges) % 2)).astype(np.uint32)


def _entropy(*shares: Values | float) -> Values:
    return np.asarray(-sum(share * np.log(np.where(share > 0, share, 1)) for share in shares))


def _nmi(a: NDArray[np.uint32], b: NDArray[np.uint32], samples: int, reach: int) -> Values:
    # Every lag uses the same stretch of a, so that b is known throughout.
    window = np.array([reach, samples - reach], dtype=np.uint32)
    a, length = a.clip(*window), samples - 2 * reach
    first = int(np.sum(a[1::2] - a[::2]))
    second, both = signal.overlaps(window, b, reach), signal.overlaps(a, b, reach)
    cells = (both, first - both, second - both, length - first - second + both)
    margins = [_entropy(high / length, (length - high) / length) for high in (first, second)]
    shared = margins[0] + margins[1] - _entropy(*(cell / length for cell in cells))
    least = np.minimum(*margins)
    return np.asarray((shared / np.where(least > 0, least, np.nan)).clip(0, 1))


def level_nmi(a: PulseTrain, b: PulseTrain, reach: int, seed: int) -> tuple[Values, Values]:
    """NMI of a's level with b's, −`reach` to `reach` samples later, and its floor.

    The trains are single frames of one acquisition. For the floor, b's high pulses are shuffled
    among themselves, and its low ones too.
    """
    samples, widths = min(a.samples, b.samples), b.widths.astype(np.float64)
    first = _edges(a, a.widths.astype(np.float64))
    found = _nmi(first, _edges(b, widths), samples, reach)
    generator = shuffler(seed, "levels", a.node, b.node)
    generator.shuffle(widths[::2])
    generator.shuffle(widths[1::2])
    return found, _nmi(first, _edges(b, widths), samples, reach)
