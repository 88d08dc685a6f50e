from dataclasses import replace

import numpy as np
import pytest

from boolchaos import tug_of_war
from boolchaos.bandits.players import Batch
from boolchaos.bandits.problems import benchmark
from boolchaos.bandits.summary import Summary
from boolchaos.chip import model
from boolchaos.chip.model import ChipModel
from boolchaos.chip.rule import step_of, thresholds_of
from boolchaos.chip.settings import MAX_K, MIN_K

POOL = np.random.default_rng(1).integers(16, size=38_393, dtype=np.uint8)


def test_summaries_equal_the_stored_choices_whatever_the_blocks_and_threads(monkeypatch):
    batch = Batch(benchmark(9), runs=230, plays=400, regret_play=300, seed=5, threads=1)
    player = ChipModel(POOL, lanes=4)
    expected = [Summary.of(player.play(batch, k), 300) for k in (0.05, 0.3)]
    monkeypatch.setattr(model, "_BLOCK_CHOICES", 800)
    shorter = replace(batch, plays=350, extra_plays=50, threads=2)
    for found, wanted in zip(player.summarise(shorter, [0.05, 0.3]), expected, strict=True):
        np.testing.assert_equal(vars(found), vars(wanted))
    assert expected[1].locked_on.sum() > expected[0].locked_on.sum()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_integers_play_like_the_floating_point_rule_with_the_same_k(seed):
    problem, k, runs, plays = benchmark(16), 0.05, 400, 1500
    signals = np.random.default_rng(seed).random((40_000, 16))
    plain = tug_of_war(signals, problem, k=k, plays=plays, runs=runs, seed=seed)
    chip = ChipModel(POOL, lanes=4).play(Batch(problem, runs, plays, plays, seed, 1), k)
    assert chip.regret[-1] == pytest.approx(plain.regret[-1], rel=0.1)


def test_every_allowed_k_fits_the_register_of_the_step():
    assert [step_of(k, arms) for k in (MIN_K, MAX_K) for arms in (2, 1024)] == [2000, 3996, 1, 2]


def test_thresholds_are_the_nearest_multiples():
    assert thresholds_of([0, 0.1, 0.5, 1]) == [0, 3277, 16_384, 32_768]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: step_of(0.003, 4), "k must be from 0.004 to 8"),
        (lambda: step_of(float("nan"), 4), "k must be a finite number"),
        (lambda: step_of(0.1, 1025), "arms must be 1,024 or less"),
        (lambda: thresholds_of([0.5]), "2 to 1024 win probabilities, not 1"),
        (lambda: thresholds_of([0.5, float("nan")]), "from 0 to 1, not nan"),
    ],
)
def test_numbers_that_do_not_fit_the_chip_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
