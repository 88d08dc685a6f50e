"""Test that the summary kernel agrees exactly with the kernel that stores every choice."""

from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boolchaos.bandits import players
from boolchaos.bandits.players import Batch, MossPlayer, OptimisticGreedyPlayer, TugOfWarPlayer
from boolchaos.bandits.problems import benchmark
from boolchaos.bandits.summary import Summary
from support import bandits as plain

VALUES = {"tow": [0, 0.05, 0.3, 0.64, 5], "greedy": [0.1, 2, 12], "moss": [0.01, 0.25, 2]}
each_policy = pytest.mark.parametrize("policy", list(VALUES))


def new_player(policy, arms, omega="sum", rows=5000):
    if policy == "tow":
        return TugOfWarPlayer(plain.log_widths((rows, arms)).astype(np.float32), omega, 1)
    return OptimisticGreedyPlayer() if policy == "greedy" else MossPlayer()


def assert_same(ours, theirs):
    for field in fields(Summary):
        np.testing.assert_array_equal(getattr(ours, field.name), getattr(theirs, field.name))


@each_policy
@settings(max_examples=40)
@given(
    arms=st.integers(2, 70),
    plays=st.sampled_from([1, 31, 256, 777, 4000]),
    regret_share=st.floats(0, 1),
    omega=st.sampled_from(["sum", "difference"]),
    levels=st.sampled_from([2, 10, 1000]),
    seed=st.integers(0, 2**64 - 1),
)
def test_summaries_equal_those_of_stored_choices(
    policy, arms, plays, regret_share, omega, levels, seed
):
    problem = np.random.default_rng(seed).integers(levels + 1, size=(6, arms)) / levels
    batch = Batch(problem, 6, plays, max(round(regret_share * plays), 1), seed, 1)
    player = new_player(policy, arms, omega)
    for value, ours in zip(VALUES[policy], player.summarise(batch, VALUES[policy]), strict=True):
        assert_same(ours, Summary.of(player.play(batch, value), batch.regret_play))


@each_policy
def test_groups_threads_and_the_values_per_call_change_nothing(policy, monkeypatch):
    batch, player = Batch(benchmark(8), 257, 3000, 3000, 1, 1), new_player(policy, 8)
    result = player.play(batch, VALUES[policy][-2])
    expected = Summary.of(result, 3000)
    assert (len(expected.misses), expected.n95) == (100, result.n95)
    np.testing.assert_array_equal(expected.cdr, result.cdr)
    monkeypatch.setattr(players, "_MAX_COUNTERS", 6000)
    assert_same(player.summarise(replace(batch, threads=3), VALUES[policy])[-2], expected)
    assert_same(player.summarise(batch, VALUES[policy], groups=1)[-2], Summary.join([expected]))


@each_policy
def test_extra_plays_change_no_earlier_play(policy):
    batch, player = Batch(benchmark(32), 20, 400, 400, 1, 1), new_player(policy, 32, rows=800)
    (short,) = player.summarise(batch, VALUES[policy][-1:])
    (long,) = player.summarise(replace(batch, extra_plays=400), VALUES[policy][-1:])
    np.testing.assert_array_equal(long.misses[:, :400], short.misses)
    np.testing.assert_array_equal(long.regrets, short.last_regrets)
    assert long.plays == 800


def test_extra_plays_continue_at_the_start_of_the_record():
    signals = plain.log_widths((900, 40)).astype(np.float32)
    player, batch = TugOfWarPlayer(signals, "sum", 1), Batch(benchmark(40), 5, 400, 400, 1, 1)
    (ours,) = player.summarise(replace(batch, extra_plays=400), [0.1])
    starts = player.play(batch, 0.1).starts
    choices = plain.tug_of_war(np.tile(signals, (2, 1)), benchmark(40), 0.1, 800, starts, 1)
    np.testing.assert_array_equal(ours.misses, choices != 2)


def test_a_run_has_locked_on_only_if_it_stays_on_one_wrong_arm():
    batch = Batch(benchmark(8), 200, 1000, 1000, 1, 1)
    exploring, greedy = new_player("tow", 8).summarise(batch, [0, 5])
    assert exploring.ends_wrong.mean() > 0.8
    assert not exploring.locked_on.any()
    assert (greedy.last_regrets[greedy.locked_on] > 150).all()
    assert greedy.locked_on.sum() == greedy.ends_wrong.sum() > 10
