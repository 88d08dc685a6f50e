"""Compute the NMI of two nodes' logic levels as a function of the time lag between them.

Comparing pulse widths by index cannot show this dependence. Two nodes drift apart by many pulses
within a microsecond, so pulses with the same index occur at very different times.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import signal
from boolchaos.analysis.dependence import shuffle_rng
from boolchaos.analysis.series import Series
from boolchaos.analysis.trains import PulseTrain

_MAX_SAMPLES = 2**31  # the kernel counts samples in 32 bits


def coarsened(a: PulseTrain, b: PulseTrain, factor: int) -> tuple[PulseTrain, PulseTrain]:
    """Return two one-frame trains in steps of `factor` samples.

    A list of changes can be too long even then. It is cut to the stretch from its first pulse on.
    """
    samples = min(a.samples, b.samples) // factor
    if factor == 1 and samples <= _MAX_SAMPLES:
        return a, b
    skipped = min(a.frames[0].start, b.frames[0].start) // factor if samples > _MAX_SAMPLES else 0
    a, b = (
        replace(
            train,
            widths=train.widths / factor,
            samples=min(samples - skipped, _MAX_SAMPLES),
            frames=(train.frames[0]._replace(start=train.frames[0].start // factor - skipped),),
        )
        for train in (a, b)
    )
    return a, b


def _edges(train: PulseTrain, widths: NDArray[np.float64]) -> NDArray[np.uint32]:
    """Return the start and end of each high interval of a one-frame train with these widths."""
    start, _, first_high = train.frames[0]
    crossings = np.rint(np.cumsum(np.append(start, widths))).clip(max=train.samples)
    edges = crossings if first_high else np.append(0, crossings)
    if len(edges) % 2 == 1:  # the record ends high
        edges = np.append(edges, train.samples)
    return edges.astype(np.uint32)


def _entropy(*probabilities: Series | float) -> Series:
    return np.asarray(-sum(p * np.log(np.where(p > 0, p, 1)) for p in probabilities))


def _nmi(a: NDArray[np.uint32], b: NDArray[np.uint32], samples: int, max_lag: int) -> Series:
    # Every lag uses the same window of a, chosen so that the shifted b always covers it.
    window = np.array([max_lag, samples - max_lag], dtype=np.uint32)
    a, length = a.clip(*window), samples - 2 * max_lag
    a_high = int(np.sum(a[1::2] - a[::2]))
    b_high, both_high = signal.overlaps(window, b, max_lag), signal.overlaps(a, b, max_lag)
    joint_counts = (
        both_high,
        a_high - both_high,
        b_high - both_high,
        length - a_high - b_high + both_high,
    )
    entropies = [_entropy(high / length, (length - high) / length) for high in (a_high, b_high)]
    information = entropies[0] + entropies[1] - _entropy(*(cell / length for cell in joint_counts))
    min_entropy = np.minimum(*entropies)
    return np.asarray((information / np.where(min_entropy > 0, min_entropy, np.nan)).clip(0, 1))


def level_nmi(a: PulseTrain, b: PulseTrain, max_lag: int, seed: int) -> tuple[Series, Series]:
    """Return the NMI of the logic levels of `a` and `b` at each lag, and its shuffled floor.

    `b` is read from −`max_lag` to `max_lag` samples later than `a`. Both trains must be single
    frames of the same acquisition. For the floor, the high pulses of `b` are shuffled among
    themselves, and so are its low pulses.
    """
    samples, widths = min(a.samples, b.samples), b.widths.astype(np.float64)
    a_edges = _edges(a, a.widths.astype(np.float64))
    nmi = _nmi(a_edges, _edges(b, widths), samples, max_lag)
    rng = shuffle_rng(seed, "levels", a.node, b.node)
    rng.shuffle(widths[::2])
    rng.shuffle(widths[1::2])
    return nmi, _nmi(a_edges, _edges(b, widths), samples, max_lag)
