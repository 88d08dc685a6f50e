"""Each interval must cover its true value in about 95% of simulated experiments."""

import numpy as np
import pytest
from scipy import stats

from boolchaos.core.source import Source
from boolchaos.findings import intervals
from boolchaos.findings.claims import verdict
from boolchaos.findings.paper import CLAIMS

REPEATS = 1000
# The NMI of two independent series of the paper's length: 0.0063 ± 0.0004.
FLOOR = stats.chi2(500, scale=0.0063 / 500)


def coverage(interval, distribution, size, truth):
    low, high = np.transpose(
        [interval(one) for one in distribution.rvs((REPEATS, size), random_state=1)]
    )
    return np.mean((low <= truth) & (truth <= high))


@pytest.mark.parametrize("size", [3, 32])
def test_the_mean(size):
    found = coverage(intervals.mean_interval, stats.norm(5, 2), size, 5)
    assert found == pytest.approx(0.95, abs=0.02)


def test_one_more_value():
    fresh = stats.norm(5, 2).rvs(REPEATS, random_state=2)
    found = coverage(intervals.prediction_interval, stats.norm(5, 2), 8, fresh)
    assert found == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize("distribution", [stats.norm(5, 2), stats.laplace(5, 2)])
@pytest.mark.parametrize("size", [10, 200])
def test_the_spread(distribution, size):
    found = coverage(intervals.spread_interval, distribution, size, distribution.std())
    assert found == pytest.approx(0.95, abs=0.035)


@pytest.mark.parametrize("size", [496, 1152])
def test_the_maximum(size):
    median = FLOOR.ppf(0.5 ** (1 / size))
    assert 0.93 < coverage(intervals.maximum_interval, FLOOR, size, median) < 0.995


@pytest.mark.parametrize(
    ("pairs", "bias", "dependence", "expected"),
    [
        (496, 1, 0, "agrees"),
        (496, 1, 0.05, "differs"),
        (496, 20, 0, "inconclusive"),  # Short records put the floor above the paper's bound.
        (496, 20, 0.3, "differs"),
        (100, 1, 0, "inconclusive"),
        (3, 1, 0, "inconclusive"),
        (3, 1, 0.05, "differs"),
    ],
)
def test_a_bound_on_nmi_is_judged_against_the_floor(pairs, bias, dependence, expected):
    for seed in range(20):
        nmi, floor = bias * FLOOR.rvs((2, pairs), random_state=seed)
        nmi[0] += dependence
        finding = intervals.maximum_nmi(nmi, floor, 496, "", Source.LAB)
        assert verdict(CLAIMS["pair_nmi"], finding) == expected


def test_too_few_nodes_give_no_verdict_on_a_mean_or_a_spread():
    rates = np.array([470.0, 450, 490, 480])
    assert intervals.mean_over_nodes(rates[:1], Source.LAB).inconclusive
    assert intervals.spread_over_nodes(rates, Source.LAB).inconclusive
    assert intervals.spread_over_nodes(rates[:1], Source.LAB).value is None
    assert intervals.spread_over_nodes(np.full(9, 470.0), Source.LAB).interval == (0, 0)
