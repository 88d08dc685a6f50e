"""The bootstrap, the power laws, the choice of k and the baselines' horizon."""

from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from scipy import stats

from boolchaos import thompson, ucb1_tuned
from boolchaos.bandits import bootstrap
from boolchaos.bandits.baselines import play_baselines
from boolchaos.bandits.controls import GAUSSIAN, SHUFFLED, UNIFORM, control_signals
from boolchaos.bandits.laws import Law, fit_laws
from boolchaos.bandits.problems import benchmark, nearest, with_best_moved
from boolchaos.bandits.sweep import sweep_k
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


def test_sizes_round_to_the_nearest_on_a_log_scale():
    assert nearest([16, 64, 256], [4, 6, 100]) == [6, 100]
    assert nearest([16], []) == []


@pytest.mark.parametrize("policy", [ucb1_tuned, thompson])
@pytest.mark.parametrize("plays", [250, 1500])
def test_each_resample_is_that_of_a_plain_bootstrap(policy, plays, monkeypatch):
    monkeypatch.setattr(bootstrap, "_CELLS_PER_BATCH", 40_000)
    problem = with_best_moved(benchmark(10), 30, 0)
    result = policy(problem, plays, 30)
    ours = bootstrap.resample(result, 200, 4)
    gaps = 0.9 - np.take_along_axis(problem, result.choices, axis=1)
    for weights, n95, regret in zip(bootstrap.draw_weights(30, 4), *ours, strict=True):
        taken = np.repeat(gaps, weights.astype(int), axis=0)
        reached = np.flatnonzero((taken == 0).mean(axis=0) >= 0.95) + 1
        assert n95 == min(reached[reached > result.opening], default=np.inf)
        assert regret == pytest.approx(taken[:, :200].sum() / 30)


def test_the_interval_of_n95_covers_what_other_seeds_give():
    results = [ucb1_tuned(benchmark(12), 1200, seed=seed, threads=1) for seed in range(40)]
    typical = np.median([result.n95 for result in results])
    spans = [bootstrap.n95_interval(r.n95, bootstrap.resample(r, 1, 0).n95) for r in results]
    assert sum(low <= typical <= high for low, high in spans) >= 34
    assert all(low <= r.n95 <= high for r, (low, high) in zip(results, spans, strict=True))


def test_an_interval_has_no_upper_bound_if_many_resamples_are_infinite():
    assert bootstrap.interval(np.arange(1.0, 1001)) == (25, 975)
    assert bootstrap.interval(np.r_[np.arange(1.0, 901), [np.inf] * 100]) == (25, None)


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


def test_the_best_k_has_converged_unless_none_has():
    outcomes = {0.1: (30, 1.0), 0.2: (20, 0.95), 0.3: (10, 0.94), 0.4: (50, 0.5)}

    def play(k):
        return SimpleNamespace(n95=None, regret=[outcomes[k][0]], cdr=[outcomes[k][1]])

    assert sweep_k("tow", 4, play, list(outcomes))[0] == 0.2
    best, table = sweep_k("tow", 4, play, [0.3, 0.4])
    assert (best, table["best"].to_list(), table["converged"].any()) == (0.3, [True, False], False)


def test_smoothing_ignores_an_isolated_minimum():
    regrets = {0.1: 90, 0.2: 50, 0.3: 45, 0.4: 55, 0.5: 80, 0.6: 40, 0.7: 150}

    def play(k):
        return SimpleNamespace(n95=None, regret=[regrets[k]], cdr=[1])

    assert [sweep_k("tow", 4, play, list(regrets), reach)[0] for reach in (0, 0.1)] == [0.6, 0.3]


def test_baselines_are_extended_to_n95_but_read_the_regret_at_the_given_play():
    points, curves = play_baselines([np.array([0.5, 0.57])], 100, 100, 1, 1)
    assert (points["n95"] > 160).all()
    assert points["n95_high"].null_count() == 0
    for policy, regret in points["policy", "regret"].iter_rows():
        curve = curves.filter(policy=policy)
        assert regret == pytest.approx(np.interp(100, curve["play"], curve["regret"]), rel=0.002)


def test_baselines_follow_the_papers_laws_from_8_to_128_arms():
    points, _ = play_baselines([benchmark(2**n) for n in range(3, 8)], 18_000, 100, 1, 2)
    for row in points.iter_rows(named=True):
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
