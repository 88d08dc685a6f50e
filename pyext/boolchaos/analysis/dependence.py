"""Compute the normalised mutual information (NMI) of pulse trains, and its shuffled floor.

The floor is the NMI after the pulses are shuffled. Finite series show some NMI even when they are
independent, and shorter series show more. If a series has no entropy, the result here is NaN and
not an error, because one dead node must not stop a run.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import signal
from boolchaos.analysis.series import Series
from boolchaos.analysis.trains import PulseTrain
from boolchaos.core.seeds import derive

MIN_PULSES = 64


def has_nmi(train: PulseTrain) -> bool:
    """Return whether the train has enough pulses for an NMI, and more than one distinct width."""
    return len(train.widths) >= MIN_PULSES and bool(train.widths.min() < train.widths.max())


def shuffle_rng(seed: int, *purpose: str | int) -> np.random.Generator:
    """Return a random generator that depends on `seed` and `purpose`, not on the order of work."""
    return np.random.default_rng(derive(seed, "floor", *purpose))


def _symbols(train: PulseTrain, bins: int) -> NDArray[np.int16]:
    """Return the bin of each log width.

    Bins take a quarter of the memory of the log widths, and binning them again changes nothing.
    """
    # The NMI does not depend on the unit. Widths stay in samples, so that the rounding of dt cannot
    # move a value across a bin edge.
    return signal.bin_symbols(np.log2(train.widths, dtype=np.float64), bins).astype(np.int16)


def lag_nmi(train: PulseTrain, lags: int, bins: int, seed: int) -> tuple[Series, Series]:
    """Return the NMI and its floor at lags from 1 to `lags`, or to half the train if less."""
    symbols, lags = _symbols(train, bins), min(lags, len(train.widths) // 2)
    nmi = signal.lagged_nmi(symbols, lags, bins, 1)
    shuffle_rng(seed, train.node).shuffle(symbols)
    return nmi, signal.lagged_nmi(symbols, lags, bins, 1)


def pair_nmi(a: PulseTrain, b: PulseTrain, bins: int, seed: int) -> tuple[float, float]:
    """Return the NMI of two trains and its floor."""
    first, second = _symbols(a, bins), _symbols(b, bins)
    nmi = signal.nmi(first, second, bins)
    shuffle_rng(seed, a.node, b.node).shuffle(second)
    return nmi, signal.nmi(first, second, bins)


def all_pairs_nmi(
    trains: Sequence[PulseTrain], bins: int, seed: int, threads: int
) -> tuple[Series, Series]:
    """Return the NMI of every pair of trains and its floor, as two matrices."""
    symbols, shape = [_symbols(train, bins) for train in trains], (len(trains), len(trains))
    nmi = signal.nmi_matrix(symbols, bins, threads)
    for train, series in zip(trains, symbols, strict=True):
        shuffle_rng(seed, train.node).shuffle(series)
    return nmi.reshape(shape), signal.nmi_matrix(symbols, bins, threads).reshape(shape)
