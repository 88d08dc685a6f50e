"""Given the same signals and rewards, the Verilog makes the same choices as the Rust model."""

import subprocess
from typing import NamedTuple

import numpy as np
import pytest

from boolchaos._native import chip as native
from boolchaos.bandits.problems import benchmark
from boolchaos.chip.logic import DECISION_MAKER
from boolchaos.chip.rule import cycles_per_decision, step_of, thresholds_of
from support.verilator import verilate


class Case(NamedTuple):
    lanes: int
    probabilities: np.ndarray
    step: int
    plays: int
    ties: float = 0  # the share of signals that are raised to 15, to make ties frequent
    halves: bool = False


CASES = {
    "1024 arms": Case(4, benchmark(1024), step_of(0.125, 1024), 18_000),
    "1024 arms, mostly tied": Case(4, np.zeros(1024), 1, 2_500, ties=0.5),
    "1024 arms, 1 lane": Case(1, benchmark(1024) / 4, 4095, 1_200),
    "1024 arms, 16 lanes": Case(16, benchmark(1024)[::-1], 4095, 2_500),
    "1021 arms in 4 lanes": Case(4, np.linspace(0, 1, 1021), 100, 2_500),
    "67 arms in 8 lanes": Case(8, benchmark(67), 512, 8_000, ties=0.3),
    "17 arms in 16 lanes": Case(16, np.linspace(0.4, 0.6, 17), 256, 5_000),
    "2 arms in 16 lanes": Case(16, np.array([0.5, 0.5]), 512, 2_000, ties=0.7),
    "13 arms in 4 lanes": Case(4, np.linspace(0.45, 0.55, 13), 4095, 60_000),
    "3 arms in 4 lanes, at the limit": Case(4, np.array([0.2, 0.9, 0.88]), 900, 140_000, 0, True),
    "every play wins, at the limit": Case(2, np.ones(3), 4095, 140_000, halves=True),
    "every play loses, at the limit": Case(1, np.zeros(2), 4095, 200_000, halves=True),
    "rare wins, at the limit": Case(1, np.array([0.002, 0.001, 0.002]), 4095, 220_000, 0, True),
    "close arms, at the limit": Case(1, np.array([0.5, 0.501]), 4095, 220_000, halves=True),
}


@pytest.fixture(scope="module")
def players(need_tools, tmp_path_factory):
    need_tools("g++", "make")
    return verilate("players", DECISION_MAKER.rtl, tmp_path_factory.mktemp("players"))


def compare(players, case, seed):
    rng = np.random.default_rng(seed)
    pool = rng.integers(16, size=100_003, dtype=np.uint8)
    pool[rng.random(len(pool)) < case.ties] = 15
    thresholds, reward_seed = thresholds_of(case.probabilities), int(rng.integers(1, 2**32))
    arms = len(thresholds)
    settings = [case.lanes.bit_length() - 1, arms, case.step, case.plays, reward_seed, len(pool)]
    numbers = " ".join(map(str, [*settings, *thresholds, *pool.tolist()]))
    done = subprocess.run(players, input=numbers, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stderr
    *choices, cycles, halved = map(int, done.stdout.split())

    expected = np.empty((1, case.plays), np.uint16)
    native.play(thresholds, case.lanes, case.step, pool, [(0, reward_seed)], expected, 1)
    np.testing.assert_array_equal(choices, expected[0])
    assert len(set(choices)) > arms // 2
    assert (cycles, halved) == (cycles_per_decision(arms, case.lanes), case.halves)


@pytest.mark.parametrize("name", CASES)
def test_the_verilog_equals_the_model(players, name):
    compare(players, CASES[name], seed=list(CASES).index(name))


def test_the_cases_cover_a_million_plays():
    assert sum(case.plays for case in CASES.values()) >= 1_000_000
