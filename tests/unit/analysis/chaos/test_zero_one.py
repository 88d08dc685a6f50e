from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boolchaos import zero_one_test
from boolchaos.analysis.chaos.zero_one import (
    _denoised,
    mean_square_displacement,
    permutation_entropy,
    zero_one_k,
)
from support.systems import coloured, henon, logistic, lorenz, torus, white


def test_the_logistic_map_at_4_is_chaotic():
    found = zero_one_test(logistic(4, 5000))
    assert (found.verdict, found.stride) == ("chaotic", 1)
    assert found.k == pytest.approx(0.998, abs=0.002)


def test_k_alone_equals_the_k_of_the_whole_test():
    series = coloured(1000)
    assert zero_one_k(series, seed=7) == zero_one_test(series, seed=7).k


def test_chaos_survives_measurement_noise():
    series = henon(3000)
    assert zero_one_test(series + 0.2 * series.std() * white(3000)).verdict == "chaotic"


def test_an_oversampled_flow_is_downsampled_first():
    found = zero_one_test(lorenz(20_000, dt=0.02), surrogates=20)
    assert found.verdict == "chaotic"
    assert found.stride >= 4


@pytest.mark.parametrize(
    "series",
    [logistic(3.5, 2000), logistic(3.83, 2000), np.sin(0.3 * np.arange(3000)), torus(3000)],
    ids=["period 4", "period 3", "tone", "torus"],
)
def test_regular_series_have_k_near_0(series):
    found = zero_one_test(series)
    assert found.verdict == "periodic"
    assert abs(found.k) < 0.1


@pytest.mark.parametrize("series", [white(3000), coloured(3000)], ids=["white", "coloured"])
def test_noise_has_a_high_k_and_is_classified_as_stochastic(series):
    found = zero_one_test(series)
    assert found.k > 0.95
    assert found.verdict == "stochastic"


def test_the_santa_fe_laser_is_chaotic_and_its_shuffled_copy_stochastic(samples):
    laser = np.load(samples / "santafe_laser.npy")
    assert zero_one_test(laser).verdict == "chaotic"
    assert zero_one_test(np.random.default_rng(0).permutation(laser)).verdict == "stochastic"


@given(st.lists(st.integers(0, 3), min_size=8, max_size=80))
def test_permutation_entropy_equals_a_count_of_orderings(values):
    windows = (values[at : at + 8] for at in range(len(values) - 7))
    counts = Counter(tuple(np.argsort(window, kind="stable")) for window in windows)
    shares = np.array(list(counts.values())) / counts.total()
    assert permutation_entropy(np.array(values, float)) == pytest.approx(-shares @ np.log2(shares))


@given(st.integers(0, 99), st.integers(50, 200), st.floats(0.1, 3))
def test_displacement_equals_its_definition(seed, points, frequency):
    values, angles = white(points, seed), frequency * np.arange(1, points + 1)
    p, q = np.cumsum(values * np.cos(angles)), np.cumsum(values * np.sin(angles))
    plain = [np.mean((p[n:] - p[:-n]) ** 2 + (q[n:] - q[:-n]) ** 2) for n in range(1, 21)]
    np.testing.assert_allclose(
        mean_square_displacement(values, np.array([1, frequency]), 20)[1], plain
    )


def test_denoising_takes_the_mean_of_neighbouring_triples():
    values = white(300)
    triples = np.array([values[at : at + 3] for at in range(298)])
    plain = [triples[np.abs(triples - one).max(axis=1) <= 1, 1].mean() for one in triples]
    np.testing.assert_allclose(_denoised(values, np.random.default_rng(0)), plain)
