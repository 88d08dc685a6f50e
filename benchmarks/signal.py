"""Compare pulse extraction and pairwise NMI with NumPy."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.race import Race
from boolchaos import nmi_matrix, pulse_widths

SAMPLES, DT, THRESHOLD = 1_250_000, 1.6e-10, 50
SERIES, LENGTH, BINS = 128, 20_000, 32
PEER_SERIES = 64


def pulse_races(width: int) -> Iterator[Race]:
    """Time a noisy signal with `width` samples per pulse on average, as irregular as a node's."""
    generator = np.random.default_rng(width)
    widths = 1 + generator.gamma(2, (width - 1) / 2, 2 * SAMPLES // width).round().astype(int)
    levels = np.repeat(np.arange(len(widths)) % 2, widths)[:SAMPLES]
    samples = (100 * levels + generator.integers(-5, 6, SAMPLES)).astype(np.int8)
    work = f"Pulse extraction, 1.25 M int8 samples, {width} samples per pulse"

    def ours(threads: int) -> NDArray[Any]:
        return pulse_widths(samples, DT, THRESHOLD)

    def peer() -> NDArray[Any]:
        high = samples > THRESHOLD
        return np.diff(np.flatnonzero(high[1:] != high[:-1])) * DT

    def check_copy(found: NDArray[Any], copy: NDArray[Any]) -> None:
        np.testing.assert_array_equal(found, pulse_widths(copy, DT, THRESHOLD))

    yield Race(work, "numpy compare, flatnonzero, diff", ours, peer, np.testing.assert_equal, 4)
    yield Race(work, "a memory copy of the samples", ours, samples.copy, check_copy, None)


def nmi_race() -> Race:
    """Time the NMI matrix. Ours starts from log widths. NumPy only counts binned values."""
    series = np.log2(np.random.default_rng(1).gamma(2, 1, (SERIES, LENGTH)))
    symbols = [np.digitize(x, np.histogram_bin_edges(x, BINS)[1:-1]) for x in series[:PEER_SERIES]]
    rows = [BINS * each for each in symbols]

    pairs = list(combinations(range(PEER_SERIES), 2))

    def peer() -> list[NDArray[Any]]:
        return [np.bincount(rows[i] + symbols[j], minlength=BINS**2) for i, j in pairs]

    def entropy(counts: NDArray[Any]) -> float:
        probabilities = counts[counts > 0] / LENGTH
        return float(-probabilities @ np.log(probabilities))

    def check(matrix: NDArray[Any], histograms: list[NDArray[Any]]) -> None:
        for pair, joint in zip(pairs, histograms, strict=True):
            first, second = (entropy(joint.reshape(BINS, BINS).sum(axis)) for axis in (0, 1))
            expected = (first + second - entropy(joint)) / min(first, second)
            np.testing.assert_allclose(matrix[pair], expected, atol=1e-12)

    return Race(
        f"Pairwise NMI, {SERIES} float series of 20,000 samples, {BINS} bins",
        "numpy bincount on pre-binned data",
        partial(nmi_matrix, series, BINS),
        peer,
        check,
        target=8,
        threaded=True,
        peer_share=len(pairs) / (SERIES * (SERIES - 1) / 2),
    )


def races() -> Iterator[Race]:
    """Yield this module's rows of the benchmark table."""
    yield from pulse_races(13)
    yield from pulse_races(53)
    yield nmi_race()
