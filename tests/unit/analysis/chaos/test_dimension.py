import shlex
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from boolchaos import correlation_dimension
from support.systems import coloured, henon, logistic, lorenz, random_widths, telegraph, white


@pytest.mark.parametrize("start", [0.0, 0.1, 0.2])
def test_henon(start):
    assert correlation_dimension(henon(10_000, start)).dimension == pytest.approx(1.22, abs=0.04)


@pytest.mark.parametrize("start", [1.0, 2.0, 3.0])
def test_lorenz(start):
    found = correlation_dimension(lorenz(10_000, start=start))
    assert found.dimension == pytest.approx(2.07, abs=0.09)
    assert found.plateau.radii[1] >= 4 * found.plateau.radii[0]


def test_a_limit_cycle_has_dimension_1():
    cycle = np.sin(0.3 * np.arange(5000))
    assert correlation_dimension(cycle).dimension == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    "series",
    [
        white(5000),
        coloured(5000),
        white(5000).round(),
        logistic(3.5, 1000),
        np.random.default_rng(0).permutation(henon(5000)),
        telegraph(random_widths(400))[::4],
    ],
    ids=["white", "coloured", "quantised", "period 4", "shuffled Hénon", "random telegraph"],
)
def test_a_series_without_an_attractor_has_no_plateau(series):
    found = correlation_dimension(series)
    assert (found.dimension, found.plateau) == (None, None)


@settings(max_examples=15)
@given(st.integers(0, 99), st.integers(1, 4), st.integers(1, 5), st.integers(0, 30))
def test_sums_equal_those_of_a_distance_matrix(seed, embeddings, delay, theiler):
    series = 3 + 7 * white(200, seed)
    found = correlation_dimension(series, max_embedding=embeddings, delay=delay, theiler=theiler)
    count = len(series) - (embeddings - 1) * delay
    first, second = np.triu_indices(count, 1)
    for row, sums in enumerate(found.sums):
        points = np.stack([series[axis * delay :][:count] for axis in range(row + 1)], axis=1)
        distances = np.sort(pdist(points)[second - first > theiler])
        assert found.pairs == len(distances)
        np.testing.assert_array_equal(sums, distances.searchsorted(found.radii) / len(distances))


def test_threads_change_nothing_and_every_pair_counts_across_tiles():
    one, two = (correlation_dimension(henon(3000), theiler=0, threads=n) for n in (1, 2))
    np.testing.assert_array_equal(one.sums, two.sums)
    assert one.pairs == 2993 * 2992 // 2


def test_a_sample_of_pairs_is_seeded_and_close_to_all_of_them():
    series = henon(8000)
    first, again, other = (
        correlation_dimension(series, max_pairs=8_000_000, seed=seed) for seed in (1, 1, 2)
    )
    assert first.pairs == pytest.approx(8_000_000, rel=0.1)
    assert first.plateau == again.plateau != other.plateau
    whole = correlation_dimension(series, max_pairs=None)
    assert first.dimension == pytest.approx(whole.dimension, abs=0.03)


def test_100000_points_need_under_500_mb(tmp_path):
    np.save(tmp_path / "henon.npy", henon(100_000))
    code = (
        "import boolchaos, numpy, resource\n"
        "print(boolchaos.correlation_dimension(numpy.load('henon.npy')).dimension)\n"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    # Run through a shell, because a direct child inherits the peak memory of this process.
    command = f"{shlex.join([sys.executable, '-c', code])}; exit $?"
    done = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, check=True)
    dimension, peak = map(float, done.stdout.split())
    assert dimension == pytest.approx(1.22, abs=0.04)
    assert peak * (1 if sys.platform == "darwin" else 1024) < 500e6
