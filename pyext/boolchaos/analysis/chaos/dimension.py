"""The correlation dimension (Grassberger and Procaccia 1983), or the finding that there is none."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import correlation
from boolchaos.analysis.chaos.series import Series, generator, standardise
from boolchaos.core.arguments import as_threads, as_whole
from boolchaos.errors import InputError

_SHORTEST = 200
_STEPS_AN_OCTAVE = 4
_MAX_OCTAVES = 24

# What makes a plateau: local slopes, each taken over an octave of radius, that stay flat over a
# range of radii and the same over successive embedding dimensions.
_MIN_PAIRS = 1000  # inside the smaller radius of a slope
_LARGEST_SHARE = 0.05  # of pairs inside its larger radius; beyond, slopes show the overall shape
_MIN_OCTAVES = 2
_DIMENSIONS_HELD = 4
_FLATNESS = 0.15  # the furthest that a local slope lies from the mean, over the mean
_DRIFT = 0.08  # the range of the embedding dimensions' own means, over the mean


class Plateau(NamedTuple):
    """The mean and spread of the local slopes, and the first and last of what they cover."""

    slope: float
    spread: float
    radii: tuple[float, float]
    embeddings: tuple[int, int]


@dataclass(frozen=True, eq=False)
class CorrelationDimension:
    """The estimate, and the curves behind it. Row m − 1 is embedding dimension m.

    `sums` is the share of the `pairs` that lie closer than each of the `radii`. `slopes` are local
    slopes about the `slope_radii`, NaN where pairs are too few. Radii are in the series' unit.
    """

    plateau: Plateau | None
    delay: int
    theiler: int
    pairs: int
    radii: Series = field(repr=False)
    sums: Series = field(repr=False)
    slope_radii: Series = field(repr=False)
    slopes: Series = field(repr=False)

    @property
    def dimension(self) -> float | None:
        """The slope on the plateau; None if there is no plateau."""
        return None if self.plateau is None else self.plateau.slope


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
    """Embed the series in 1 to `max_embedding` dimensions, and seek a slope that holds in them.

    `delay` defaults to the lag at which the autocorrelation has fallen by 1/e. Points `theiler`
    samples apart or closer are not paired; it defaults to `max_embedding` delays. Where there are
    more than `max_pairs` pairs, about that many are drawn with `seed`; None counts them all.
    """
    max_embedding = as_whole(max_embedding, "max_embedding", 1, 64)
    values, scale = standardise(series, _SHORTEST)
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
    references = _references(paired, max_pairs, generator(seed))
    squares, counts = correlation.correlation_sums(
        values, references, max_embedding, delay, theiler, as_threads(threads)
    )
    radii, pairs = np.sqrt(squares), int(counts[0, -1])
    centres, slopes = _local_slopes(radii, counts, resolution=np.diff(np.unique(values)).min())
    radii, centres, sums = radii * scale, centres * scale, counts / pairs
    shares = np.array([np.interp(centres * 2**0.5, radii, row) for row in sums])
    plateau = _widest_plateau(centres, np.where(shares <= _LARGEST_SHARE, slopes, np.nan))
    return CorrelationDimension(plateau, delay, theiler, pairs, radii, sums, centres, slopes)


def _decorrelation_lag(values: Series) -> int:
    power = np.abs(np.fft.rfft(values, 2 * len(values))) ** 2
    products = np.fft.irfft(power)[: len(values)]
    return int(np.argmax(products < (1 - 1 / np.e) * products[0]))


def _references(
    paired: int, max_pairs: int | None, random: np.random.Generator
) -> NDArray[np.uintp]:
    """The points to pair with all later ones: all `paired` that have a partner, or a sample."""
    points = np.arange(paired, dtype=np.uintp)
    if max_pairs is None:
        return points
    max_pairs = as_whole(max_pairs, "max_pairs", 1)
    wanted = max(1, 2 * max_pairs // (paired + 1))
    return points if wanted >= paired else random.choice(points, wanted, replace=False)


def _local_slopes(
    radii: Series, counts: NDArray[np.uint64], resolution: float
) -> tuple[Series, Series]:
    """The middle of each octave of radius, and the slope of log count against log radius in it."""
    octaves = np.log2(radii)
    # Under two steps of a quantised series, the sums are a staircase.
    lowest = max(octaves[0], np.log2(2 * resolution), octaves[-1] - _MAX_OCTAVES)
    starts = np.arange(np.ceil(lowest * _STEPS_AN_OCTAVE), (octaves[-1] - 1) * _STEPS_AN_OCTAVE)
    starts /= _STEPS_AN_OCTAVE
    logs = np.log2(np.maximum(counts, 1))
    inner, outer = (
        np.array([np.interp(at, octaves, row) for row in logs]) for at in (starts, starts + 1)
    )
    return 2 ** (starts + 0.5), np.where(inner >= np.log2(_MIN_PAIRS), outer - inner, np.nan)


def _widest_plateau(centres: Series, slopes: Series) -> Plateau | None:
    """Of the plateaus over the widest range of radii, the flattest."""
    found = []
    fewest = (_MIN_OCTAVES - 1) * _STEPS_AN_OCTAVE + 1
    for low in range(len(slopes) - _DIMENSIONS_HELD + 1):
        rows = slopes[low : low + _DIMENSIONS_HELD]
        for first in range(len(centres)):
            for end in range(first + fewest, len(centres) + 1):
                patch = rows[:, first:end]
                mean = patch.mean()
                if not np.abs(patch - mean).max() < _FLATNESS * mean:  # NaN ends it too
                    break
                if np.ptp(patch.mean(axis=1)) < _DRIFT * mean:
                    radii = float(centres[first] / 2**0.5), float(centres[end - 1] * 2**0.5)
                    embeddings = low + 1, low + _DIMENSIONS_HELD
                    plateau = Plateau(float(mean), float(patch.std()), radii, embeddings)
                    found.append((first - end, plateau.spread, plateau))
    return min(found)[-1] if found else None
