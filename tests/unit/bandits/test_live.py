"""The step-by-step player."""

import numpy as np
import pytest

from boolchaos import TugOfWar, tug_of_war
from boolchaos.bandits.problems import benchmark
from support import bandits as plain


def test_the_player_matches_the_first_run_of_a_batch_and_has_the_papers_bias():
    signals, problem = plain.log_widths((900, 20)), benchmark(20)
    player, choices = TugOfWar(20, 0.4, seed=7), []
    for row, reward_draw in zip(signals, plain.streams(7, 1, 900)[0][0], strict=True):
        choices.append(player.choose(row))
        player.update(reward_draw < problem[choices[-1]])
    assert choices == tug_of_war(signals, problem, 0.4, 900, 1, 7).choices[0].tolist()
    np.testing.assert_array_equal(player.wins + player.losses, np.bincount(choices, minlength=20))
    q = plain.evaluations(player.wins[None], player.losses[None])
    np.testing.assert_allclose(player.bias, plain.paper_bias(q, 0.4)[0])


def test_a_choice_without_a_reward_is_forgotten():
    player = TugOfWar(3, 0.1)
    assert player.choose([9, 0, 0]) == 0
    assert player.choose([0, 0, 9]) == 2
    player.update(1)
    assert player.wins.tolist() == [0, 0, 1]
    assert not player.losses.any()
    assert repr(player) == "TugOfWar(arms=3, k=0.1, omega='sum', plays=1, wins=1)"


def test_a_bad_call_is_refused_and_leaves_the_player_unchanged():
    player = TugOfWar(3, 0.1)
    with pytest.raises(ValueError, match="choose"):
        player.update(1)
    player.choose([0, 1, 0])
    with pytest.raises(ValueError, match="0 or 1"):
        player.update(0.5)
    with pytest.raises(ValueError, match="shape"):
        player.choose([1, 2])
    with pytest.raises(ValueError, match="NaN"):
        player.choose([1, np.nan, 2])
    player.update(False)
    assert player.losses.tolist() == [0, 1, 0]
    with pytest.raises(ValueError, match="choose"):
        player.update(1)
