"""The modified 0-1 test for chaos, in the decision tree of Toker, Sommer and D'Esposito (2020)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from boolchaos._native import signal
from boolchaos.analysis.chaos.surrogates import amplitude_adjusted, shuffled_cycles
from boolchaos.analysis.series import Series, standardise
from boolchaos.core.arguments import as_real, as_seed, as_whole
from boolchaos.errors import InputError

_MIN_POINTS = 100
_PATTERN_LENGTH = 8
_OVERSAMPLING_RATIO = 10  # a series is oversampled if its range exceeds this many mean steps
_SIGMA = 0.5  # the standard deviation of the scaled series, and the width of the noise term
_MIN_STOCHASTIC_K = 0.5  # a lower K means a bounded walk, which noise cannot produce
_NEIGHBOUR_POOL = 1000
_FREQUENCIES = 100
_BATCH = 2**15  # points per batch of frequencies, so that a batch stays in the cache
_PHASE_STEPS = 64


@dataclass(frozen=True)
class ZeroOne:
    """The result of `zero_one_test`.

    Attributes
    ----------
    k : float
        The statistic K. It is near 0 for regular motion, and near 1 for both chaos and noise. It
        is computed whatever the verdict.
    verdict : {"chaotic", "periodic", "stochastic"}
        The classification. The permutation entropy is what separates noise from chaos.
    entropy : float
        The permutation entropy of the series, in bits.
    stride : int
        K was computed from every `stride`-th point of the denoised series.
    """

    k: float
    verdict: Literal["chaotic", "periodic", "stochastic"]
    entropy: float
    stride: int

    def __repr__(self) -> str:
        return (
            f"ZeroOne(k={self.k:.4f}, verdict={self.verdict!r}, entropy={self.entropy:.3f}, "
            f"stride={self.stride})"
        )


def zero_one_test(
    series: ArrayLike,
    *,
    cutoff: float = 0.99,
    frequencies: int = _FREQUENCIES,
    surrogates: int = 100,
    denoise: bool = True,
    seed: int = 0,
) -> ZeroOne:
    """Classify a series as stochastic, periodic or chaotic with the modified 0-1 test.

    The series is stochastic if K is above 0.5 and its permutation entropy lies within the range
    of either kind of surrogate. Otherwise it is chaotic if K is above `cutoff`, and periodic if
    not. The method follows Toker, Sommer and D'Esposito (2020).

    Parameters
    ----------
    series : array_like
        One series of at least 100 real numbers.
    cutoff : float, default 0.99
        The value of K above which a series is chaotic, between 0 and 1.
    frequencies : int, default 100
        The number of random frequencies. K is the median over them.
    surrogates : int, default 100
        The number of surrogates of each kind: with random phases, and with shuffled cycles.
    denoise : bool, default True
        Whether to reduce the noise by Schreiber's method before K is computed.
    seed : int, default 0
        The random seed.

    Returns
    -------
    ZeroOne
        The statistic K and the verdict.

    Raises
    ------
    ValueError
        If the series is too short, constant or not finite, or if an argument is invalid.

    Examples
    --------
    >>> import boolchaos
    >>> x = [0.4]
    >>> for _ in range(2000):
    ...     x.append(3.7 * x[-1] * (1 - x[-1]))  # the logistic map
    >>> boolchaos.zero_one_test(x).verdict
    'chaotic'
    """
    frequencies = as_whole(frequencies, "frequencies", 1, 100_000)
    surrogates = as_whole(surrogates, "surrogates", 2, 100_000)
    if not 0 < as_real(cutoff, "cutoff") < 1:
        raise InputError(f"cutoff must lie between 0 and 1, not {cutoff}")
    values, _ = standardise(series, _MIN_POINTS)
    surrogate_rng, pool_rng, k_rng = np.random.default_rng(as_seed(seed)).spawn(3)

    entropy = permutation_entropy(values)
    stochastic = any(
        _lies_among(entropy, islice(kind(values, surrogate_rng), surrogates))
        for kind in (amplitude_adjusted, shuffled_cycles)
    )
    k, stride = _k_and_stride(
        _denoised(values, pool_rng) if denoise else values, frequencies, k_rng
    )
    # The surrogates of a pure tone are pure tones, so the entropy alone would call it noise.
    if stochastic and k > _MIN_STOCHASTIC_K:
        return ZeroOne(k, "stochastic", entropy, stride)
    return ZeroOne(k, "chaotic" if k > cutoff else "periodic", entropy, stride)


def zero_one_k(series: Series, seed: int) -> float:
    """Return only the K of `zero_one_test`, without the slow comparison with surrogates."""
    values, _ = standardise(series, _MIN_POINTS)
    _, pool_rng, k_rng = np.random.default_rng(seed).spawn(3)
    return _k_and_stride(_denoised(values, pool_rng), _FREQUENCIES, k_rng)[0]


def _k_and_stride(values: Series, frequencies: int, rng: np.random.Generator) -> tuple[float, int]:
    stride = 1
    while len(values) >= 2 * _MIN_POINTS and _is_oversampled(values):
        values, stride = values[::2], 2 * stride
    return _median_k(values, frequencies, rng), stride


def permutation_entropy(values: Series) -> float:
    """Return the entropy, in bits, of the orderings of 8 successive values. Time breaks ties."""
    windows = len(values) - _PATTERN_LENGTH + 1
    codes = np.zeros(windows, dtype=np.uint16)  # there are 8! = 40,320 orderings
    # The Lehmer code of an ordering counts, for each position, the later values that are smaller.
    below = np.zeros(len(values), dtype=np.uint16)
    weight = 1
    for offset in range(1, _PATTERN_LENGTH):
        below = below[:-1] + (values[offset:] < values[:-offset])
        codes += np.uint16(weight) * below[-windows:]
        weight *= offset + 1
    codes.sort(kind="stable")  # a radix sort, which is faster than counting every possible code
    counts = np.diff(np.flatnonzero(codes[1:] != codes[:-1]), prepend=-1, append=windows - 1)
    probabilities = counts / windows
    return float(-(probabilities * np.log2(probabilities)).sum())


def _lies_among(entropy: float, surrogates: Iterator[Series]) -> bool:
    """Return whether some surrogates have a lower entropy and some have a higher one."""
    lower = higher = False
    for surrogate in surrogates:
        other = permutation_entropy(surrogate)
        # Ties are ignored, because shuffling the cycles of a periodic series does not change it.
        lower, higher = lower or other < entropy, higher or other > entropy
        if lower and higher:
            return True
    return False


def _denoised(values: Series, rng: np.random.Generator) -> Series:
    """Reduce the noise by Schreiber's method.

    Each point is the middle of a triple of successive values. It is replaced by the mean middle
    value of the triples that lie within one standard deviation of its own. These neighbours come
    from a pool of limited size, so that the run time is linear in the length.
    """
    triples = sliding_window_view(values, 3)
    pool = triples[rng.permutation(len(triples))[:_NEIGHBOUR_POOL]]
    return signal.neighbour_means(values, pool.ravel(), 1.0)


def _is_oversampled(values: Series) -> bool:
    return bool(np.ptp(values) > _OVERSAMPLING_RATIO * np.abs(np.diff(values)).mean())


def _median_k(values: Series, frequencies: int, rng: np.random.Generator) -> float:
    """Return K, the median correlation between time and the mean square displacement."""
    if values.min() == values.max():
        return 0.0
    # Once the mean is removed, the displacement has no oscillating term to subtract.
    values = (values - values.mean()) * (_SIGMA / values.std())
    lags = len(values) // 10
    times = np.arange(lags) - (lags - 1) / 2
    drawn = rng.uniform(np.pi / 5, 4 * np.pi / 5, frequencies)
    correlations = []
    for batch in np.array_split(drawn, min(frequencies, frequencies * len(values) // _BATCH + 1)):
        noisy = mean_square_displacement(values, batch, lags)
        noisy += _SIGMA * rng.uniform(-0.5, 0.5, noisy.shape)
        correlations.append((noisy * times).mean(axis=1) / (noisy.std(axis=1) * times.std()))
    return float(np.median(np.concatenate(correlations)))


def _phases(frequencies: Series, count: int) -> NDArray[np.complex128]:
    """Return exp(i·j·frequency) for j < `count`, with one row per frequency.

    Each is the product of a coarse and a fine factor, which avoids most of the exponentials.
    """
    angles = 1j * frequencies[:, None, None]
    coarse = np.exp(angles * np.arange(0, count, _PHASE_STEPS)[:, None])
    fine = np.exp(angles * np.arange(_PHASE_STEPS))
    return np.reshape(coarse * fine, (len(frequencies), -1))[:, :count]


def mean_square_displacement(values: Series, frequencies: Series, lags: int) -> Series:
    """Return M(n) for n = 1 to `lags`, with one row per frequency.

    Step j of the walk is values[j]·exp(i·j·frequency).
    """
    walks = np.cumsum(values * _phases(frequencies, len(values)), axis=1)
    length = fft.next_fast_len(len(values) + lags, real=True)
    spectra = fft.fft(walks, length)
    products = fft.rfft(spectra.real**2 + spectra.imag**2)[:, 1 : lags + 1].real / length
    squares = walks.real**2 + walks.imag**2
    ends = (squares[:, :lags] + squares[:, ::-1][:, :lags]).cumsum(axis=1)
    displacement: Series = 2 * squares.sum(axis=1, keepdims=True) - ends - 2 * products
    return displacement / (len(values) - np.arange(1, lags + 1))
