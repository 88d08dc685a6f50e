"""Test the paper's choice of k, its repeats, the tuning procedure and the held-out test."""

import numpy as np
import pytest

from boolchaos import tug_of_war
from boolchaos.bandits.players import TugOfWarPlayer
from boolchaos.bandits.problems import benchmark
from boolchaos.bandits.repeats import best_index, repeat_procedure
from boolchaos.bandits.settings import HeldOutSettings
from boolchaos.bandits.study import Study
from boolchaos.bandits.summary import Summary
from boolchaos.bandits.sweep import papers_procedure
from boolchaos.bandits.tuning import geometric_grid, lock_on_cost, tune
from support import bandits as plain

COST = 3600


def summary_of(regrets, ends_wrong):
    misses = np.array([[ends_wrong.sum()]], np.int32)
    return Summary(4, 1, regrets, regrets, ends_wrong, ends_wrong, misses)


def lock_on_rate(k):
    return np.minimum(0.1 * np.exp(-0.6 / k), 1)


def toy_runs(ks, runs, seed):
    """Imitate tug-of-war: a larger k explores less, but makes more of the same runs lock on."""
    luck, spread = np.random.default_rng(seed).random((2, runs))
    locked = [luck < lock_on_rate(k) for k in ks]
    return [
        summary_of((0.5 + spread) * 2 / k + COST * wrong, wrong)
        for k, wrong in zip(ks, locked, strict=True)
    ]


def new_study(arms, plays, runs=50, **settings):
    return Study(benchmark(arms), runs, plays, plays, HeldOutSettings(**settings), 1, 1)


def new_player(rows, arms):
    return TugOfWarPlayer(plain.log_widths((rows, arms)).astype(np.float32), "sum", 1)


def test_the_best_k_has_converged_unless_none_has():
    outcomes = [(30, 0), (20, 0), (10, 2), (50, 10)]
    found = [summary_of(np.full(20, regret), np.arange(20) < wrong) for regret, wrong in outcomes]

    def play(ks, runs, seed):
        return [summary_of(found[k].regrets[:runs], found[k].ends_wrong[:runs]) for k in ks]

    assert (best_index(found), best_index(found[2:])) == (1, 0)
    for values, best in (([0, 1, 2, 3], 1), ([2, 3], 2)):
        assert tune(play, values, 10, COST, 0).best == best


def test_the_repeats_scatter_as_independent_sweeps_do():
    ks = np.arange(10, 71, 2) / 100
    independent = [ks[best_index(toy_runs(ks, 100, seed))] for seed in range(1, 200)]
    repeats = repeat_procedure(ks, toy_runs(ks, 4000, 0), 100, 0)
    low, high = repeats.best_k.central_range
    assert 0.9 <= np.mean([low <= k <= high for k in independent]) < 1
    assert all(repeats.best_k.reaches(k) for k in independent)
    assert (repeats.last_cdr.repeats == 1).mean() > 0.9


def test_tuning_finds_a_nearly_optimal_value_with_under_half_of_the_runs():
    ks = geometric_grid(0.02, 0.7)
    expected = {k: 2 / k + COST * lock_on_rate(k) for k in ks}
    found = [tune(toy_runs, ks, 8000, COST, seed) for seed in range(20)]
    assert np.mean([expected[best] for best, _ in found]) < 1.05 * min(expected.values())
    for best, tried in found:
        assert tried[best].runs == 8000
        assert sum(summary.runs for summary in tried.values()) < 0.5 * 8000 * len(ks)


def test_smoothing_ignores_an_isolated_minimum():
    regrets = {0.1: 90, 0.2: 50, 0.3: 45, 0.4: 55, 0.5: 80, 0.6: 40, 0.7: 150}

    def play(ks, runs, seed):
        return [summary_of(np.full(runs, regrets[k]), np.zeros(runs, bool)) for k in ks]

    assert [tune(play, list(regrets), 99, 0, 0, reach).best for reach in (0, 0.1)] == [0.6, 0.3]


def test_a_grid_covers_its_range_in_equal_ratios():
    assert geometric_grid(1, 2) == [1, 1.26, 1.59, 2]
    assert geometric_grid(0.3, 0.3) == [0.3]


def test_problems_with_few_arms_or_costly_lock_ons_get_more_runs():
    assert lock_on_cost(benchmark(4), 18_000) == COST
    assert lock_on_cost(np.array([0.8, 0.2, 0.8]), 18_000) == 0
    runs = [new_study(arms, 18_000).runs_for(12, 100) for arms in (4, 64, 1024)]
    assert runs == [10_800, 675, 100]
    assert new_study(4, 10_000_000).runs_for(12, 100) == 200


def test_fresh_runs_are_doubled_until_the_regret_is_precise():
    player = new_player(4000, 8)
    loose, tight = (
        new_study(8, 2000, fresh_effort=0, precision=precision)
        .test("tow", player, [0.15])
        .points.row(0, named=True)
        for precision in (1, 0.05)
    )
    assert loose["runs"] == 100 < tight["runs"]
    assert (
        0.95 * tight["regret"]
        <= tight["regret_low"]
        < tight["regret_high"]
        <= 1.05 * tight["regret"]
    )


def test_the_papers_procedure_equals_a_loop_over_the_public_function():
    signals, ks = plain.log_widths((3000, 8)).astype(np.float32), [0.05, 0.2, 0.4, 3]
    study = new_study(8, 1000)
    tables, _ = papers_procedure(study, TugOfWarPlayer(signals, "sum", 1), ks)
    results = [tug_of_war(signals, benchmark(8), k, 1000, 50, study.seed_for("sweep")) for k in ks]
    regrets = [result.regret[-1] for result in results]
    assert tables.sweep["last_regret"].to_list() == pytest.approx(regrets)
    assert tables.sweep["n95", "last_cdr"].rows() == [(r.n95, r.cdr[-1]) for r in results]
    assert tables.points["regret"].item() == pytest.approx(min(regrets))
    assert tables.sweep["best_share"].sum() == pytest.approx(1)


@pytest.mark.parametrize(("given_k", "played"), [(0.3, [50]), (0.01, [50, 150]), (0.02, [50])])
def test_the_pool_grows_only_if_no_repeat_reaches_a_given_k(given_k, played, monkeypatch):
    player, batches = new_player(3000, 16), []
    summarise = player.summarise

    def counted(batch, ks, groups):
        batches.append(batch.runs)
        return summarise(batch, ks, groups)

    monkeypatch.setattr(player, "summarise", counted)
    papers_procedure(new_study(16, 1500), player, [0.01, 0.3], [given_k])
    assert batches == played


def test_extending_runs_to_find_n95_changes_nothing_else():
    study, player = new_study(32, 400, fresh_effort=0), new_player(3000, 32)
    row = study.test("tow", player, [0.3]).points.row(0, named=True)
    short = player.play(study.batch(row["runs"], study.seed_for("fresh")), 0.3)
    assert short.n95 is None
    assert row["last_play"] == 400 < row["n95"] <= 800
    assert (row["regret"], row["last_cdr"]) == pytest.approx((short.regret[-1], short.cdr[-1]))
    assert row["regret_low"] < row["regret"] < row["regret_high"]
