"""Estimate the correlation dimension (Grassberger and Procaccia 1983), if a series has one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import correlation
from boolchaos.analysis.series import Series, standardise
from boolchaos.core.arguments import as_seed, as_threads, as_whole
from boolchaos.errors import InputError

_MIN_POINTS = 200
_STEPS_PER_OCTAVE = 4
_MAX_OCTAVES = 24

# A local slope is measured over one octave of radius. On a plateau, these slopes stay constant over
# a range of radii and over successive embedding dimensions.
_MIN_PAIRS = 1000  # pairs within the smaller radius of a slope
_MAX_PAIR_FRACTION = 0.05  # within the larger radius; beyond it, slopes show the overall shape
_MIN_OCTAVES = 2
_PLATEAU_EMBEDDINGS = 4
_MAX_DEVIATION = 0.15  # maximum distance of a local slope from the mean, relative to the mean
_MAX_DRIFT = 0.08  # maximum range of the means per embedding dimension, relative to the mean


class Plateau(NamedTuple):
    """A region in which the local slopes of the correlation sums are constant.

    Attributes
    ----------
    slope : float
        The mean of the local slopes.
    spread : float
        Their standard deviation.
    radii : tuple of float
        The smallest and largest radius of the region, in the unit of the series.
    embeddings : tuple of int
        The first and last embedding dimension of the region.
    """

    slope: float
    spread: float
    radii: tuple[float, float]
    embeddings: tuple[int, int]


@dataclass(frozen=True, eq=False)
class CorrelationDimension:
    """The result of `correlation_dimension`: the estimate and the curves that it comes from.

    Attributes
    ----------
    dimension : float or None
        The mean slope on the plateau, or None if there is no plateau.
    plateau : Plateau or None
        The plateau's mean `slope` and its standard deviation `spread`, and the first and last of
        the `radii` and `embeddings` (embedding dimensions) that it covers.
    delay : int
        The embedding delay that was used, in samples.
    theiler : int
        The Theiler window that was used, in samples.
    pairs : int
        The number of pairs of points that were counted.
    radii : ndarray
        The radii of the correlation sums, in the unit of the series.
    sums : ndarray
        The fraction of pairs that are closer than each radius. Row m − 1 is for embedding
        dimension m.
    slope_radii : ndarray
        The radius at the centre of each local slope, in the unit of the series.
    slopes : ndarray
        The local slopes, with the same rows as `sums`. They are NaN where there are too few pairs.
    """

    plateau: Plateau | None
    delay: int
    theiler: int
    pairs: int
    radii: Series
    sums: Series
    slope_radii: Series
    slopes: Series

    @property
    def dimension(self) -> float | None:
        """The mean slope on the plateau, or None if there is no plateau."""
        return None if self.plateau is None else self.plateau.slope

    def __repr__(self) -> str:
        dimension = "None" if self.dimension is None else f"{self.dimension:.3f}"
        return (
            f"CorrelationDimension(dimension={dimension}, delay={self.delay}, "
            f"theiler={self.theiler}, pairs={self.pairs})"
        )


def correlation_dimension(
    series: ArrayLike,
    *,
    max_embedding: int = 8,
    delay: int | None = None,
    theiler: int | None = None,
    max_pairs: int | None = 500_000_000,
    seed: int = 0,
    threads: int | None = None,
) -> CorrelationDimension:
    """Estimate the correlation dimension of a series by Grassberger and Procaccia's method.

    The series is embedded in 1 to `max_embedding` dimensions. The estimate is the slope of the
    correlation sums on a plateau, where it depends on neither the radius nor the embedding.

    Parameters
    ----------
    series : array_like
        One series of at least 200 real numbers.
    max_embedding : int, default 8
        The maximum embedding dimension, up to 64. A plateau needs at least 4.
    delay : int, optional
        The embedding delay, in samples. The default is the first lag at which the autocorrelation
        is below 1 − 1/e.
    theiler : int, optional
        The Theiler window: points are only paired if they are more than this many samples apart.
        The default is `max_embedding` times `delay`.
    max_pairs : int or None, default 500,000,000
        If there are more pairs of points than this, about this many are chosen at random. None
        counts all pairs.
    seed : int, default 0
        The random seed for choosing the pairs.
    threads : int, optional
        The number of threads, by default one per core. It does not change the result.

    Returns
    -------
    CorrelationDimension
        The estimate and its curves. Its `dimension` is None if there is no plateau.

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
    >>> round(boolchaos.correlation_dimension(x).dimension)
    1
    """
    max_embedding = as_whole(max_embedding, "max_embedding", 1, 64)
    values, scale = standardise(series, _MIN_POINTS)
    delay = _decorrelation_lag(values) if delay is None else delay
    delay = as_whole(delay, "delay", 1, len(values))
    theiler = max_embedding * delay if theiler is None else theiler
    theiler = as_whole(theiler, "theiler", 0)

    paired = len(values) - (max_embedding - 1) * delay - theiler - 1
    if paired < 1:
        raise InputError(
            f"the series has {len(values):,} points, too few for {max_embedding} dimensions at a "
            f"delay of {delay:,} with a Theiler window of {theiler:,}"
        )
    references = _reference_points(paired, max_pairs, np.random.default_rng(as_seed(seed)))
    squares, counts = correlation.correlation_sums(
        values, references, max_embedding, delay, theiler, as_threads(threads)
    )
    radii, pairs = np.sqrt(squares), int(counts[0, -1])
    centres, slopes = _local_slopes(radii, counts, resolution=np.diff(np.unique(values)).min())
    radii, centres, sums = radii * scale, centres * scale, counts / pairs
    fractions = np.array([np.interp(centres * 2**0.5, radii, row) for row in sums])
    plateau = _widest_plateau(centres, np.where(fractions <= _MAX_PAIR_FRACTION, slopes, np.nan))
    return CorrelationDimension(plateau, delay, theiler, pairs, radii, sums, centres, slopes)


def _decorrelation_lag(values: Series) -> int:
    power = np.abs(np.fft.rfft(values, 2 * len(values))) ** 2
    products = np.fft.irfft(power)[: len(values)]
    return int(np.argmax(products < (1 - 1 / np.e) * products[0]))


def _reference_points(
    paired: int, max_pairs: int | None, rng: np.random.Generator
) -> NDArray[np.uintp]:
    """Return the points to pair with all later points.

    The first `paired` points have a partner. If they give too many pairs, a random sample is used.
    """
    points = np.arange(paired, dtype=np.uintp)
    if max_pairs is None:
        return points
    max_pairs = as_whole(max_pairs, "max_pairs", 1)
    wanted = max(1, 2 * max_pairs // (paired + 1))
    return points if wanted >= paired else rng.choice(points, wanted, replace=False)


def _local_slopes(
    radii: Series, counts: NDArray[np.uint64], resolution: float
) -> tuple[Series, Series]:
    """Return the centre of each octave of radius, and the log-log slope of the counts in it."""
    octaves = np.log2(radii)
    # Below two quantisation steps of the series, the sums form a staircase.
    lowest = max(octaves[0], np.log2(2 * resolution), octaves[-1] - _MAX_OCTAVES)
    starts = np.arange(np.ceil(lowest * _STEPS_PER_OCTAVE), (octaves[-1] - 1) * _STEPS_PER_OCTAVE)
    starts /= _STEPS_PER_OCTAVE
    logs = np.log2(np.maximum(counts, 1))
    inner, outer = (
        np.array([np.interp(at, octaves, row) for row in logs]) for at in (starts, starts + 1)
    )
    return 2 ** (starts + 0.5), np.where(inner >= np.log2(_MIN_PAIRS), outer - inner, np.nan)


def _widest_plateau(centres: Series, slopes: Series) -> Plateau | None:
    """Return the plateau with the widest range of radii. Ties go to the flattest one."""
    candidates = []
    min_slopes = (_MIN_OCTAVES - 1) * _STEPS_PER_OCTAVE + 1
    for low in range(len(slopes) - _PLATEAU_EMBEDDINGS + 1):
        rows = slopes[low : low + _PLATEAU_EMBEDDINGS]
        for first in range(len(centres)):
            for end in range(first + min_slopes, len(centres) + 1):
                patch = rows[:, first:end]
                mean = patch.mean()
                if not np.abs(patch - mean).max() < _MAX_DEVIATION * mean:  # also true for NaN
                    break
                if np.ptp(patch.mean(axis=1)) < _MAX_DRIFT * mean:
                    radii = float(centres[first] / 2**0.5), float(centres[end - 1] * 2**0.5)
                    embeddings = low + 1, low + _PLATEAU_EMBEDDINGS
                    plateau = Plateau(float(mean), float(patch.std()), radii, embeddings)
                    candidates.append((first - end, plateau.spread, plateau))
    return min(candidates)[-1] if candidates else None
