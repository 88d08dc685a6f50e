"""The tables of baseline policies, and how they are played."""

from collections.abc import Callable
from typing import NamedTuple

from boolchaos.bandits import rows
from boolchaos.bandits.intervals import n95_interval, resample
from boolchaos.bandits.players import MossPlayer, OptimisticGreedyPlayer, Player
from boolchaos.bandits.policies import thompson, ucb1_tuned
from boolchaos.bandits.result import BanditResult
from boolchaos.bandits.study import Study, Tables
from boolchaos.bandits.summary import Summary
from boolchaos.bandits.tuning import geometric_grid


class Baseline(NamedTuple):
    """How to compute a policy that needs no signals and has no parameter.

    `play` is called as `play(probabilities, plays, runs=..., seed=..., threads=...)`. The search
    for N95 starts with `plays_per_arm`. Extending a run does not change its earlier plays, so that
    number only sets the run time.
    """

    play: Callable[..., BanditResult]
    plays_per_arm: int = 80


class TunedBaseline(NamedTuple):
    """A policy that needs no signals, and the range in which its parameter is tuned."""

    player: Player
    low: float
    high: float


# The keys are values of the `policy` column. Adding a policy changes no other result. See "Adding a
# policy" in docs/bandits.md.
BASELINES = {
    "ucb1_tuned": Baseline(play=ucb1_tuned),
    "thompson": Baseline(play=thompson, plays_per_arm=56),
}
TUNED_BASELINES = {
    "optimistic_greedy": TunedBaseline(OptimisticGreedyPlayer(), low=1, high=64),
    "moss": TunedBaseline(MossPlayer(), low=1 / 64, high=2),
}

# The search for N95 stops at either of these limits.
_MAX_DOUBLINGS = 4
_MAX_CHOICES = 400_000_000


def _play_until_n95(policy: str, study: Study) -> Tables:
    """Play an untuned baseline, and double the length of its runs until N95 has an upper bound."""
    baseline, seed = BASELINES[policy], study.seed_for(policy)
    initial = max(study.regret_play, baseline.plays_per_arm * study.arms)
    maximum = max(study.regret_play, _MAX_CHOICES // study.runs)
    lengths = {min(initial * 2**doublings, maximum) for doublings in range(_MAX_DOUBLINGS + 1)}
    for plays in sorted(lengths):
        result = baseline.play(
            study.problem, plays, runs=study.runs, seed=seed, threads=study.threads
        )
        summary = Summary.of(result, study.regret_play)
        resamples = resample(summary, study.seed_for("bootstrap"))
        if None not in n95_interval(summary.n95, resamples.n95):
            break
    return Tables(points=rows.point(policy, summary, resamples), curves=rows.curves(policy, result))


def play_baselines(study: Study, other_runs: int | None = None) -> Tables:
    """Play every baseline on one problem.

    With `other_runs`, the tuned baselines also play that many runs of each of the other problems.
    """
    parts = [_play_until_n95(policy, study) for policy in BASELINES]
    for policy, (player, low, high) in TUNED_BASELINES.items():
        tested = study.test(policy, player, geometric_grid(low, high))
        parts.append(tested)
        if other_runs:
            parts.append(study.transfer(player, tested, other_runs))
    return Tables.stack(parts)
