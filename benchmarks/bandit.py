"""Time the policies at 1024 arms against straightforward numba and numpy versions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from runpy import run_path
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from benchmarks.race import Race
from boolchaos import moss, optimistic_greedy, thompson, tug_of_war, ucb1_tuned
from boolchaos.bandits.players import Batch, TugOfWarPlayer
from boolchaos.bandits.problems import benchmark
from boolchaos.bandits.result import BanditResult
from boolchaos.bandits.summary import Summary

ARMS, RUNS, PLAYS, K = 1024, 100, 18_000, 0.83
GREEDY_C, MOSS_C = 4.0, 0.06
RECORD = 94_000
# Every play takes numpy the same time, so only its first plays are timed. Ours play them all.
UCB_PLAYS, THOMPSON_PLAYS, INDEX_PLAYS = ARMS + 2000, 1500, 2000
PROBLEM = benchmark(ARMS)
# This file reproduces the kernels' random streams. It is loaded by path, because a dependency
# installs its own package named `tests`.
REFERENCE = Path(__file__).parents[1] / "tests/support/bandits.py"

Floats = NDArray[np.float64]
Choices = NDArray[np.int64]


@numba.njit  # type: ignore[untyped-decorator]
def numba_tug_of_war(signals: Any, starts: Any, problem: Floats, reward_draws: Floats) -> Choices:
    """Play tug-of-war with two division-free passes over the arms: for ω, and for the choice."""
    choices = np.empty((RUNS, PLAYS), np.int64)
    gain = K * ARMS / (ARMS - 1)
    for run in range(RUNS):
        wins, losses, estimates = np.zeros(ARMS), np.zeros(ARMS), np.zeros(ARMS)
        for t in range(PLAYS):
            first = second = 0.0
            for estimate in estimates:
                if estimate > second:
                    first, second = max(first, estimate), min(first, estimate)
            omega, row = first + second, signals[starts[run] + t]
            best, top = 0, -np.inf
            for arm in range(ARMS):
                biased = row[arm] + gain * ((2 - omega) * wins[arm] - omega * losses[arm])
                if biased > top:
                    best, top = arm, biased
            (wins if reward_draws[run, t] < problem[best] else losses)[best] += 1
            estimates[best] = wins[best] / (wins[best] + losses[best])
            choices[run, t] = best
    return choices


def numpy_ucb1_tuned(reward_draws: Floats) -> Choices:
    """Play UCB1-tuned, starting after the opening round. The first of any tied arms is chosen."""
    wins, counts = 1.0 * (reward_draws[:, :ARMS] < PROBLEM), np.ones((RUNS, ARMS))
    choices, each = np.tile(np.arange(UCB_PLAYS), (RUNS, 1)), np.arange(RUNS)
    for t in range(ARMS, UCB_PLAYS):
        mean, share = wins / counts, np.log(t) / counts
        index = mean + np.sqrt(share * np.minimum(0.25, mean * (1 - mean) + np.sqrt(2 * share)))
        arm = choices[:, t] = index.argmax(axis=1)
        wins[each, arm] += reward_draws[:, t] < PROBLEM[arm]
        counts[each, arm] += 1
    return choices


def greedy_index(wins: Floats, counts: Floats) -> Floats:
    """Return the index of optimistic greedy."""
    return (wins + GREEDY_C) / (counts + GREEDY_C)


def moss_index(wins: Floats, counts: Floats) -> Floats:
    """Return the index of MOSS."""
    logs = np.maximum(0, np.log(PLAYS / (ARMS * counts)))
    return np.asarray(wins / counts + np.sqrt(MOSS_C * logs / counts))


def numpy_index_policy(
    index: Callable[[Floats, Floats], Floats], opening: int, reward_draws: Floats
) -> Choices:
    """Play the arm with the highest index, after `opening` plays that try each arm in turn.

    The first of any tied arms is chosen.
    """
    wins, counts = np.zeros((RUNS, ARMS)), np.zeros((RUNS, ARMS))
    choices, each = np.empty((RUNS, opening + INDEX_PLAYS), np.int64), np.arange(RUNS)
    for t in range(choices.shape[1]):
        arm = choices[:, t] = t if t < opening else index(wins, counts).argmax(axis=1)
        wins[each, arm] += reward_draws[:, t] < PROBLEM[arm]
        counts[each, arm] += 1
    return choices


def numpy_thompson(reward_draws: Floats) -> Choices:
    """Play Thompson sampling with one call of `beta` per play."""
    rng, alpha, beta = np.random.default_rng(0), np.ones((RUNS, ARMS)), np.ones((RUNS, ARMS))
    choices, each = np.empty((RUNS, THOMPSON_PLAYS), np.int64), np.arange(RUNS)
    for t in range(THOMPSON_PLAYS):
        arm = choices[:, t] = rng.beta(alpha, beta).argmax(axis=1)
        won = reward_draws[:, t] < PROBLEM[arm]
        alpha[each, arm] += won
        beta[each, arm] += ~won
    return choices


def same_choices(ours: BanditResult, peer: Choices) -> None:
    """Check that the choices are identical, except in the few runs that have a tie."""
    assert (ours.choices == peer).all(axis=1).mean() >= 0.95


def same_regret(ours: BanditResult, peer: Choices) -> None:
    """Check that the regrets agree within four standard errors, over the plays that both made."""
    a, b = ours.run_regrets(peer.shape[1]), (PROBLEM.max() - PROBLEM[peer]).sum(axis=1)
    assert abs(a.mean() - b.mean()) < 4 * np.sqrt((a.var() + b.var()) / RUNS)


def same_as_reference(name: str, c: float) -> Callable[[BanditResult, Choices], None]:
    """Return a check against the reference version, which also breaks ties as the kernel does.

    The timed peer is faster because it does not, but then its choices cannot be compared.
    """

    def check(ours: BanditResult, _: Choices) -> None:
        reference = run_path(str(REFERENCE))[name](PROBLEM, c, PLAYS, 3, 0)
        np.testing.assert_array_equal(ours.choices[:3], reference)

    return check


def same_regrets(ours: list[Summary], peer: list[Floats]) -> None:
    """Check that every run has exactly the same regret with every k."""
    np.testing.assert_array_equal([summary.last_regrets for summary in ours], peer)


def races() -> Iterator[Race]:
    """Yield the paper's largest experiment once for each policy, and its smallest sweep."""
    signals = np.random.default_rng(0).standard_normal((RECORD, ARMS), np.float32)
    reward_draws = run_path(str(REFERENCE))["streams"](0, RUNS, PLAYS)[0]
    starts = np.array(tug_of_war(signals, PROBLEM, K, PLAYS, RUNS).starts)
    size = f"{ARMS} arms, {RUNS} × {PLAYS:,}"
    yield Race(
        f"Tug-of-war, {size}",
        "numba loop over all arms",
        lambda threads: tug_of_war(signals, PROBLEM, K, PLAYS, RUNS, threads=threads),
        lambda: numba_tug_of_war(signals, starts, PROBLEM, reward_draws),
        same_choices,
        target=10,
        threaded=True,
    )
    yield Race(
        f"UCB1-tuned, {size}",
        "numpy, runs batched",
        lambda threads: ucb1_tuned(PROBLEM, PLAYS, RUNS, threads=threads),
        lambda: numpy_ucb1_tuned(reward_draws),
        same_regret,
        target=20,
        threaded=True,
        peer_share=(UCB_PLAYS - ARMS) / (PLAYS - ARMS),
    )
    yield Race(
        f"Thompson sampling, {size}",
        "numpy, runs batched",
        lambda threads: thompson(PROBLEM, PLAYS, RUNS, threads=threads),
        lambda: numpy_thompson(reward_draws),
        same_regret,
        target=25,
        threaded=True,
        peer_share=THOMPSON_PLAYS / PLAYS,
    )
    yield Race(
        f"Optimistic greedy, {size}",
        "numpy, runs batched",
        lambda threads: optimistic_greedy(PROBLEM, GREEDY_C, PLAYS, RUNS, threads=threads),
        lambda: numpy_index_policy(greedy_index, 0, reward_draws),
        same_as_reference("optimistic_greedy", GREEDY_C),
        target=20,
        threaded=True,
        peer_share=INDEX_PLAYS / PLAYS,
    )
    yield Race(
        f"MOSS, {size}",
        "numpy, runs batched",
        lambda threads: moss(PROBLEM, MOSS_C, PLAYS, RUNS, threads=threads),
        lambda: numpy_index_policy(moss_index, ARMS, reward_draws),
        same_as_reference("moss", MOSS_C),
        target=20,
        threaded=True,
        peer_share=INDEX_PLAYS / (PLAYS - ARMS),
    )
    player = TugOfWarPlayer(signals[:, :4].copy(), "sum", 1)
    batch, ks = Batch(benchmark(4), RUNS, PLAYS, PLAYS, 0, 1), [n / 100 for n in range(10, 71)]
    yield Race(
        f"Summaries of a k sweep, 4 arms, {len(ks)} × {RUNS} × {PLAYS:,}",
        "our kernel that stores every choice",
        lambda threads: player.summarise(replace(batch, threads=threads), ks, groups=1),
        lambda: [player.play(batch, k).run_regrets() for k in ks],
        same_regrets,
        target=None,
        threaded=True,
    )
