"""The modified 0-1 test, in the decision tree of Toker, Sommer and D'Esposito (2020)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft

from boolchaos.analysis.chaos.series import Series, generator, standardise
from boolchaos.analysis.chaos.surrogates import amplitude_adjusted, shuffled_cycles
from boolchaos.core.arguments import as_real, as_whole
from boolchaos.errors import InputError

_SHORTEST = 100
_PATTERN_LENGTH = 8
_OVERSAMPLED = 10  # range over mean step
_SIGMA = 0.5  # of the scaled series, and the width of the noise term
_BOUNDED = 0.5  # K under this is a bounded walk, which no noise drives
_NEIGHBOUR_POOL = 1000
_BLOCK = 64


@dataclass(frozen=True)
class ZeroOne:
    """K is near 0 for regular motion, and near 1 for chaos and for noise alike.

    The gate on permutation entropy (`entropy`, in bits) is what calls a series stochastic. K is
    given whatever the verdict, and comes from every `stride`-th point of the denoised series.
    """

    k: float
    verdict: Literal["chaotic", "periodic", "stochastic"]
    entropy: float
    stride: int


def zero_one_test(
    series: ArrayLike,
    *,
    cutoff: float = 0.99,
    frequencies: int = 100,
    surrogates: int = 100,
    denoise: bool = True,
    seed: int = 0,
) -> ZeroOne:
    """Call a series stochastic, periodic or chaotic.

    It is stochastic if its permutation entropy lies among those of its `surrogates` of either
    kind, and K is above 0.5. Otherwise it is chaotic if K is above `cutoff`. K is the median over
    random `frequencies`.
    """
    frequencies = as_whole(frequencies, "frequencies", 1, 100_000)
    surrogates = as_whole(surrogates, "surrogates", 2, 100_000)
    if not 0 < as_real(cutoff, "cutoff") < 1:
        raise InputError(f"cutoff must lie between 0 and 1, not {cutoff}")
    values, _ = standardise(series, _SHORTEST)
    for_gate, for_pool, for_k = generator(seed).spawn(3)

    entropy = permutation_entropy(values)
    stochastic = any(
        _lies_among(entropy, islice(kind(values, for_gate), surrogates))
        for kind in (amplitude_adjusted, shuffled_cycles)
    )
    if denoise:
        values = _denoised(values, for_pool)
    stride = 1
    while len(values) >= 2 * _SHORTEST and _is_oversampled(values):
        values, stride = values[::2], 2 * stride
    k = _median_k(values, frequencies, for_k)
    # Surrogates of a pure tone are pure tones, so the gate alone would call it noise.
    if stochastic and k > _BOUNDED:
        return ZeroOne(k, "stochastic", entropy, stride)
    return ZeroOne(k, "chaotic" if k > cutoff else "periodic", entropy, stride)


def permutation_entropy(values: Series) -> float:
    """The entropy, in bits, of the orderings of 8 successive values. Ties rank by time."""
    windows = len(values) - _PATTERN_LENGTH + 1
    codes = np.zeros(windows, dtype=np.int32)
    # Lehmer's code: for each place from the end, how many later values lie below it.
    below = np.zeros(len(values), dtype=np.int32)
    weight = 1
    for reach in range(1, _PATTERN_LENGTH):
        below = below[:-1] + (values[reach:] < values[:-reach])
        codes += weight * below[-windows:]
        weight *= reach + 1
    counts = np.bincount(codes)
    shares = counts[counts > 0] / windows
    return float(-(shares * np.log2(shares)).sum())


def _lies_among(entropy: float, surrogates: Iterator[Series]) -> bool:
    """Whether there are surrogates on both sides of `entropy`."""
    lower = higher = False
    for surrogate in surrogates:
        other = permutation_entropy(surrogate)
        # A tie says nothing: reordering the cycles of a periodic series gives the series again.
        lower, higher = lower or other < entropy, higher or other > entropy
        if lower and higher:
            return True
    return False


def _denoised(values: Series, random: np.random.Generator) -> Series:
    """Schreiber's method: the mean middle of the triples within one σ of each triple.

    Neighbours come from a pool of bounded size, which keeps the time linear in the length.
    """
    triples = sliding_window_view(values, 3)
    pool = triples[random.permutation(len(triples))[:_NEIGHBOUR_POOL]].T.copy()
    floors, ceilings = pool - 1, pool + 1
    means = values[1:-1].copy()
    for start in range(0, len(triples), _BLOCK):
        block = triples[start : start + _BLOCK, :, None]
        near = ((block >= floors) & (block <= ceilings)).all(axis=1)
        found = np.count_nonzero(near, axis=1)
        totals = np.einsum("ij,j->i", near, pool[1])
        np.divide(totals, found, out=means[start : start + _BLOCK], where=found > 0)
    return means


def _is_oversampled(values: Series) -> bool:
    return bool(np.ptp(values) > _OVERSAMPLED * np.abs(np.diff(values)).mean())


def _median_k(values: Series, frequencies: int, random: np.random.Generator) -> float:
    """The median correlation between time and the displacement of the walk that `values` drive."""
    if values.min() == values.max():
        return 0.0
    # With no mean, the displacement has no oscillating term to subtract.
    values = (values - values.mean()) * (_SIGMA / values.std())
    lags = np.arange(1, len(values) // 10 + 1)
    correlations = [
        np.corrcoef(
            lags,
            mean_square_displacement(values, frequency, len(lags))
            + _SIGMA * random.uniform(-0.5, 0.5, len(lags)),
        )[0, 1]
        for frequency in random.uniform(np.pi / 5, 4 * np.pi / 5, frequencies)
    ]
    return float(np.median(correlations))


def mean_square_displacement(values: Series, frequency: float, lags: int) -> Series:
    """M(n) for n = 1 to `lags`, of the walk whose j-th step is values[j]·exp(i·j·frequency)."""
    walk = np.cumsum(values * np.exp(1j * frequency * np.arange(len(values))))
    spectrum = fft.fft(walk, fft.next_fast_len(len(walk) + lags))
    products = fft.rfft(spectrum.real**2 + spectrum.imag**2)[1 : lags + 1].real / len(spectrum)
    squares = walk.real**2 + walk.imag**2
    ends = squares[:lags].cumsum() + squares[::-1][:lags].cumsum()
    displacement: Series = 2 * squares.sum() - ends - 2 * products
    return displacement / (len(walk) - np.arange(1, lags + 1))
