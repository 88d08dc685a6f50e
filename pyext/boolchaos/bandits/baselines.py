"""UCB1-tuned and Thompson sampling, played until they reach N95."""

from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from boolchaos.bandits import rows
from boolchaos.bandits.bootstrap import Resamples, n95_interval, resample
from boolchaos.bandits.policies import thompson, ucb1_tuned
from boolchaos.bandits.result import BanditResult
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive

_POLICIES = {"ucb1_tuned": ucb1_tuned, "thompson": thompson}

# A longer run begins as a shorter one did, so these decide the cost and when to give up, no more.
_FIRST_PLAYS_PER_ARM = 80
_DOUBLINGS = 4
_MAX_CHOICES = 400_000_000


def _play_out(
    play: Callable[[int], BanditResult], arms: int, plays: int, runs: int, seed: int
) -> tuple[BanditResult, Resamples]:
    """Runs of at least `plays` plays, doubled in length until N95 has an interval."""
    first, longest = max(plays, _FIRST_PLAYS_PER_ARM * arms), max(plays, _MAX_CHOICES // runs)
    for horizon in sorted({min(first << times, longest) for times in range(_DOUBLINGS + 1)}):
        result = play(horizon)
        resamples = resample(result, plays, seed)
        if None not in n95_interval(result.n95, resamples.n95):
            break
    return result, resamples


def play_baselines(
    problems: list[NDArray[np.float64]], plays: int, runs: int, seed: int, threads: int
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Rows of `rows.POINTS`, with the regret at play `plays`, and of `rows.CURVES`."""
    points, curves = [], []
    for name, problem in track([(n, p) for n in _POLICIES for p in problems], "baselines"):
        arms = len(problem)
        luck, shuffle = (derive(seed, "bandit", use, arms) for use in (name, "bootstrap"))
        play = partial(_POLICIES[name], problem, runs=runs, seed=luck, threads=threads)
        result, resamples = _play_out(play, arms, plays, runs, shuffle)
        points.append(rows.point(name, result, resamples, plays, None))
        curves.append(rows.curves(name, result))
    return pl.concat(points), pl.concat(curves)
