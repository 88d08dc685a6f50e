"""NMI of pulse trains, each beside its floor: the same figure after shuffling.

Finite series show some NMI even when independent, and more the shorter they are. Here a result is
NaN where a series has no entropy, since one dead node must not stop a run.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import signal
from boolchaos.analysis.trains import PulseTrain
from boolchaos.core.seeds import derive

Values = NDArray[np.float64]

MIN_PULSES = 64


def has_nmi(train: PulseTrain) -> bool:
    """Whether the train has enough pulses, and of more than one width."""
    return len(train.widths) >= MIN_PULSES and bool(train.widths.min() < train.widths.max())


def shuffler(seed: int, *purpose: str | int) -> np.random.Generator:
    """A generator that depends on the seed and on what is shuffled, not on the order of work."""
    return np.random.default_rng(derive(seed, "floor", *purpose))


def _symbols(train: PulseTrain, bins: int) -> NDArray[np.int16]:
    """The bins of the log widths: a quarter of their memory, and binning again changes nothing."""
    # In samples: NMI does not depend on the unit, and so no rounding of dt moves a bin's edge.
    return signal.bin_symbols(np.log2(train.widths, dtype=np.float64), bins).astype(np.int16)


def lag_nmi(train: PulseTrain, lags: int, bins: int, seed: int) -> tuple[Values, Values]:
    """NMI and floor at lags from 1 to `lags`, or to half the train if that is less."""
    symbols, lags = _symbols(train, bins), min(lags, len(train.widths) // 2)
    found = signal.lagged_nmi(symbols, lags, bins, 1)
    shuffler(seed, train.node).shuffle(symbols)
    return found, signal.lagged_nmi(symbols, lags, bins, 1)


def pair_nmi(a: PulseTrain, b: PulseTrain, bins: int, seed: int) -> tuple[float, float]:
    """NMI and floor of two trains."""
    first, second = _symbols(a, bins), _symbols(b, bins)
    found = signal.nmi(first, second, bins)
    shuffler(seed, a.node, b.node).shuffle(second)
    return found, signal.nmi(first, second, bins)


def all_pairs_nmi(
    trains: Sequence[PulseTrain], bins: int, seed: int, threads: int
) -> tuple[Values, Values]:
    """NMI and floor of every two trains, as matrices."""
    symbols, shape = [_symbols(train, bins) for train in trains], (len(trains), len(trains))
    found = signal.nmi_matrix(symbols, bins, threads)
    for train, series in zip(trains, symbols, strict=True):
        shuffler(seed, train.node).shuffle(series)
    return found.reshape(shape), signal.nmi_matrix(symbols, bins, threads).reshape(shape)
