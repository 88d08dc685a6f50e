from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy import stats

from boolchaos import noise_titration
from boolchaos.analysis.chaos.titration import _Detector, _linear_products
from support.systems import coloured, henon, logistic, torus, white


@pytest.mark.parametrize("points", [1000, 6000])
def test_the_chaotic_logistic_map_has_the_published_limit_at_any_length(points):
    found = noise_titration(logistic(3.7, points))
    assert found.nonlinear
    assert 60 <= found.noise_limit <= 90
    assert 0 < found.spread < 15


def test_weak_chaos_has_a_low_limit():
    assert 3 < noise_titration(logistic(3.575, 1000)).noise_limit < 20


@pytest.mark.parametrize(
    "series",
    [logistic(3.5, 1000), logistic(3.565, 1000), white(5000), coloured(5000), torus(1000)],
    ids=["period 4", "period 16", "white", "coloured", "torus"],
)
def test_regular_and_linear_series_have_a_limit_of_zero(series):
    found = noise_titration(series)
    assert (found.noise_limit, found.nonlinear) == (0, False)


def test_the_santa_fe_laser_is_nonlinear_and_its_shuffled_copy_is_not(samples):
    laser = np.load(samples / "santafe_laser.npy")
    assert noise_titration(laser).nonlinear
    assert noise_titration(np.random.default_rng(0).permutation(laser)).noise_limit == 0


def test_a_flat_stretch_counts_as_linear():
    found = noise_titration(np.append(np.zeros(1000), henon(1000)), trials=2)
    assert found.trials[0] == 0 < found.trials[1]


@pytest.mark.parametrize(("points", "terms"), [(12, 3), (400, 84)])
def test_the_linear_products_equal_those_of_the_lagged_series(points, terms):
    values, times = white(points), np.arange(terms - 1, points)
    design = np.array([np.ones(len(times)), *(values[times - k] for k in [*range(1, terms), 0])])
    np.testing.assert_allclose(_linear_products(values, terms), design @ design.T, atol=1e-10)


def plain_detector(values, memory, degree):
    """Decide as the detector does, but fit each model separately by least squares."""

    def terms(max_lag):
        lags = range(1, max_lag + 1)
        return [t for d in range(degree + 1) for t in combinations_with_replacement(lags, d)]

    max_terms = len(terms(memory))
    times = np.arange(max_terms - 1, len(values))

    def fit(model):
        design = np.array(
            [[np.prod([values[t - k] for k in term]) for term in model] for t in times]
        )
        error = np.linalg.lstsq(design, values[times], rcond=None)[1][0] / len(times)
        return np.log(np.sqrt(error)) + len(model) / len(times), error, len(times) - len(model)

    linear = min(fit([(), *((lag,) for lag in range(1, size))]) for size in range(1, max_terms + 1))
    polynomial = min(
        fit(terms(max_lag)[:size])
        for max_lag in range(1, memory + 1)
        for size in range(max_lag + 2, len(terms(max_lag)) + 1)
    )
    return polynomial[0] < linear[0] and linear[1] / polynomial[1] > stats.f.isf(
        0.01, linear[2], polynomial[2]
    )


def test_the_detector_decides_as_plain_least_squares_does():
    noisy = [henon(200) + level * white(200, seed=1) for level in np.linspace(0.1, 0.6, 12)]
    decisions = [_Detector(2, 3, 0.01).is_nonlinear(values) for values in noisy]
    assert decisions == [plain_detector(values, 2, 3) for values in noisy]
    assert set(decisions) == {True, False}
