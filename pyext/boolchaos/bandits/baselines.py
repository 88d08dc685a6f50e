"""The table of baseline policies, and how they are played until they reach N95."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from boolchaos.bandits import rows
from boolchaos.bandits.bootstrap import Resamples, n95_interval, resample
from boolchaos.bandits.policies import thompson, ucb1_tuned
from boolchaos.bandits.result import BanditResult
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive


class Baseline(NamedTuple):
    """How to compute a policy that needs no signals.

    `play` is called as `play(probabilities, plays, runs=..., seed=..., threads=...)`.
    """

    play: Callable[..., BanditResult]


# The keys are values of the `policy` column. Each policy's seeds are derived from its own key, so
# adding a policy changes no other result. See "Adding a policy" in docs/bandits.md.
BASELINES = {
    "ucb1_tuned": Baseline(play=ucb1_tuned),
    "thompson": Baseline(play=thompson),
}

# Extending a run does not change its earlier plays, so these constants only set the run time and
# the point at which the search for N95 stops.
_INITIAL_PLAYS_PER_ARM = 80
_MAX_DOUBLINGS = 4
_MAX_CHOICES = 400_000_000


def _play_until_n95(
    play: Callable[[int], BanditResult], arms: int, plays: int, runs: int, bootstrap_seed: int
) -> tuple[BanditResult, Resamples]:
    """Play at least `plays` plays per run, and double that until N95 has a bounded interval."""
    initial = max(plays, _INITIAL_PLAYS_PER_ARM * arms)
    maximum = max(plays, _MAX_CHOICES // runs)
    horizons = {min(initial * 2**doublings, maximum) for doublings in range(_MAX_DOUBLINGS + 1)}
    for horizon in sorted(horizons):
        result = play(horizon)
        resamples = resample(result, plays, bootstrap_seed)
        if None not in n95_interval(result.n95, resamples.n95):
            break
    return result, resamples


def play_baselines(
    problems: list[NDArray[np.float64]], plays: int, runs: int, seed: int, threads: int
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Play every baseline on every problem, and return rows of `rows.POINTS` and `rows.CURVES`.

    The final regret R_f is read at play `plays`, even if the runs are longer.
    """
    points, curves = [], []
    for policy, problem in track(list(product(BASELINES, problems)), "baselines"):
        arms = len(problem)
        reward_seed = derive(seed, "bandit", policy, arms)
        bootstrap_seed = derive(seed, "bandit", "bootstrap", arms)
        play = partial(
            BASELINES[policy].play, problem, runs=runs, seed=reward_seed, threads=threads
        )
        result, resamples = _play_until_n95(play, arms, plays, runs, bootstrap_seed)
        points.append(rows.point(policy, result, resamples, plays, None))
        curves.append(rows.curves(policy, result))
    return pl.concat(points), pl.concat(curves)
