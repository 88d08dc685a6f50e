"""Test the problems, the intervals, the power laws and the length of the baselines' runs."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

from boolchaos import thompson, ucb1_tuned
from boolchaos.bandits import intervals
from boolchaos.bandits.baselines import play_baselines
from boolchaos.bandits.controls import GAUSSIAN, SHUFFLED, UNIFORM, control_signals
from boolchaos.bandits.laws import Law, fit_laws
from boolchaos.bandits.problems import benchmark, nearest, other_problems, with_best_moved
from boolchaos.bandits.settings import HeldOutSettings
from boolchaos.bandits.study import Study
from boolchaos.bandits.summary import Summary
from boolchaos.findings.paper import CLAIMS
from support import bandits as plain


def test_the_benchmark_matches_the_paper():
    assert benchmark(7).tolist() == [0.7, 0.5, 0.9, 0.1, 0.7, 0.5, 0.7]
    assert benchmark(2).tolist() == [0.7, 0.5]
    assert benchmark(3).tolist() == [0.7, 0.5, 0.9]


def test_moving_the_best_arm_keeps_the_problem():
    moved = with_best_moved(benchmark(6), 200, 0)
    assert (np.sort(moved) == np.sort(benchmark(6))).all()
    assert set(moved.argmax(axis=1)) == set(range(6))


def test_the_other_problems_are_uniform_for_each_run_and_a_fifth_of_the_benchmark():
    problems = other_problems(4, 500, 0)
    np.testing.assert_allclose(problems["low_rewards"], [0.14, 0.1, 0.18, 0.02])
    assert len(np.unique(problems["uniform"], axis=0)) == 500
    assert stats.kstest(problems["uniform"].ravel(), "uniform").pvalue > 0.001


def test_sizes_round_to_the_nearest_on_a_log_scale():
    assert nearest([16, 64, 256], [4, 6, 100]) == [6, 100]
    assert nearest([16], []) == []


@pytest.mark.parametrize("policy", [ucb1_tuned, thompson])
@pytest.mark.parametrize(("plays", "runs"), [(250, 30), (1500, 30), (600, 3), (500, 130)])
def test_each_resample_is_that_of_a_plain_bootstrap(policy, plays, runs):
    problem = with_best_moved(benchmark(10), runs, 0)
    result = policy(problem, plays, runs)
    ours = intervals.resample(Summary.of(result, 200), 4)
    gaps = 0.9 - np.take_along_axis(problem, result.choices, axis=1)
    groups = min(runs, 100)
    all_weights = intervals.draw_weights(groups, groups, 1000, np.random.default_rng(4))
    sizes = np.diff(np.arange(groups + 1) * runs // groups)
    for weights, n95, regret in zip(all_weights[:200], *ours, strict=False):
        taken = np.repeat(gaps, np.repeat(weights.astype(int), sizes), axis=0)
        reached = np.flatnonzero((taken == 0).mean(axis=0) >= 0.95) + 1
        assert n95 == min(reached[reached > result.opening], default=np.inf)
        assert regret == pytest.approx(taken[:, :200].sum() / len(taken))


def test_the_interval_of_n95_covers_what_other_seeds_give():
    results = [ucb1_tuned(benchmark(12), 1200, seed=seed, threads=1) for seed in range(40)]
    typical = np.median([result.n95 for result in results])
    spans = [
        intervals.n95_interval(result.n95, intervals.resample(Summary.of(result, 1), 0).n95)
        for result in results
    ]
    assert sum(low <= typical <= high for low, high in spans) >= 34
    assert all(low <= r.n95 <= high for r, (low, high) in zip(results, spans, strict=True))


@pytest.mark.parametrize(("count", "total"), [(0, 100), (1, 100), (7, 10_800), (40, 40)])
def test_the_binomial_interval_is_the_exact_one(count, total):
    expected = stats.binomtest(count, total).proportion_ci(method="exact")
    assert intervals.binomial_interval(count, total) == pytest.approx(tuple(expected), abs=1e-10)


def test_the_interval_of_a_mean_ratio_covers_the_true_ratio_95_times_in_100():
    errors, covered = np.array([[0.1, 0.02], [0.05, 0.2], [0.1, 0.1]]), 0
    for values in np.random.default_rng(0).lognormal(np.log([3, 2]), errors, (1000, 3, 2)):
        bounds = values / np.exp(1.96 * errors), values * np.exp(1.96 * errors)
        _, low, high = intervals.mean_ratio(list(np.stack([values, *bounds], axis=-1)))
        covered += low <= 1.5 <= high
    assert 925 < covered < 975


def test_an_interval_has_no_upper_bound_if_many_resamples_are_infinite():
    assert intervals.interval(np.arange(1.0, 1001)) == (25, 975)
    assert intervals.interval(np.r_[np.arange(1.0, 901), [np.inf] * 100]) == (25, None)


def test_a_law_has_the_intervals_of_a_linear_regression():
    sizes, values = [4, 8, 16, 64, 100], [30, 41, 110, 290, 520]
    law, theirs = Law.fit(sizes, values), stats.linregress(np.log(sizes), np.log(values))
    reach = stats.t.ppf(0.975, 3) * np.array([0, -1, 1])
    np.testing.assert_allclose(law.exponent, theirs.slope + reach * theirs.stderr)
    np.testing.assert_allclose(
        np.log(law.prefactor), theirs.intercept + reach * theirs.intercept_stderr
    )
    assert Law.fit([4, 16], [6, 12]).exponent == (pytest.approx(0.5), None, None)


def test_predictions_cover_95_in_100_new_points():
    sizes, covered = 2 ** np.arange(2, 9), 0
    for values in sizes**0.9 * np.random.default_rng(0).lognormal(0, 0.1, (1000, 7)):
        _, low, high = Law.fit(sizes[:5], values[:5]).predict(sizes[-1])
        covered += low <= values[-1] <= high
    assert 925 < covered < 975


def test_laws_exclude_unconverged_sizes_and_sizes_above_1024():
    points = pl.DataFrame(
        {
            "arms": [4, 8, 16, 32, 2048],
            "n95": [40, 80, 160, None, 50],
            "regret": [4.0, 8, 9, 9, 9],
        }
    ).with_columns(policy=pl.lit("tow"), regret_play=100)
    laws = fit_laws(points)
    assert (laws["tow", "n95"].sizes, laws["tow", "regret"].sizes) == ((4, 8, 16), (4, 8))


@pytest.fixture
def untuned(monkeypatch):
    monkeypatch.setattr("boolchaos.bandits.baselines.TUNED_BASELINES", {})
    return lambda problem, plays: play_baselines(
        Study(problem, 100, plays, plays, HeldOutSettings(), 1, 1)
    )


def test_baselines_are_extended_to_n95_but_read_the_regret_at_the_given_play(untuned):
    points, curves, *_ = untuned(np.array([0.5, 0.57]), 100)
    assert (points["n95"] > 160).all()
    assert points["n95_high"].null_count() == 0
    for policy, regret in points["policy", "regret"].iter_rows():
        curve = curves.filter(policy=policy)
        assert regret == pytest.approx(np.interp(100, curve["play"], curve["regret"]), rel=0.002)


@pytest.mark.parametrize("arms", [8, 32, 128])
def test_baselines_follow_the_papers_laws(untuned, arms):
    for row in untuned(benchmark(arms), 18_000).points.iter_rows(named=True):
        for metric, tolerance in (("regret", 0.25), ("n95", 0.4)):
            a, b = (
                CLAIMS[f"{row['policy']}_{metric}_{x}"].value for x in ("prefactor", "exponent")
            )
            assert row[metric] == pytest.approx(a * row["arms"] ** b, rel=tolerance)


def test_control_signals_have_the_spread_of_the_recorded_ones():
    recorded = plain.log_widths((20_000, 3)).astype(np.float32)
    fed = dict(control_signals(recorded, 0))
    assert (fed[SHUFFLED] != recorded).mean() > 0.8
    np.testing.assert_array_equal(np.sort(fed[SHUFFLED], axis=0), np.sort(recorded, axis=0))
    for control, kurtosis in ((GAUSSIAN, 0), (UNIFORM, -1.2)):
        assert fed[control].std() == pytest.approx(recorded.std(), rel=0.02)
        assert stats.kurtosis(fed[control], axis=None) == pytest.approx(kurtosis, abs=0.1)
