"""Choose the value of a policy's parameter that has the lowest regret, on many runs.

All tuned policies and all controls use this one procedure. The runs are played in rounds, and a
value that is clearly worse than another is not played in later rounds.
"""

from collections.abc import Callable, Sequence
from math import ceil, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.bandits.result import CONVERGED_CDR
from boolchaos.bandits.summary import Summary
from boolchaos.core.seeds import derive

# The share of the runs that has been played after each round.
_ROUNDS = (1 / 27, 1 / 9, 1 / 3, 1)
_MIN_FIRST_ROUND = 10
_STANDARD_ERRORS = 2
# A value may only seem good because its runs happened not to lock on. Before it can rule out
# another value, it is charged for this many further lock-ons.
_UNSEEN_LOCK_ONS = 2
GRID_RATIO = 2 ** (1 / 3)

Play = Callable[[Sequence[float], int, int], list[Summary]]
"""`play(values, runs, seed)` returns one summary per value, all with the same rewards."""


class Tuned(NamedTuple):
    """The best value, and the summary of the runs that each value was given."""

    best: float
    tried: dict[float, Summary]


def geometric_grid(low: float, high: float) -> list[float]:
    """Return values from `low` to `high` that are at most 26% apart, to three digits."""
    count = ceil(log(high / low) / log(GRID_RATIO) - 1e-9) + 1
    return sorted({float(f"{value:.3g}") for value in np.geomspace(low, high, count)})


def lock_on_cost(probabilities: NDArray[np.float64], plays: int) -> float:
    """Return the regret of a run that plays the second-best arm throughout."""
    second, first = np.sort(probabilities)[-2:]
    return round(float(first - second) * plays, 6)


def tune(
    play: Play, values: Sequence[float], runs: int, cost: float, seed: int, smoothing: float = 0
) -> Tuned:
    """Return the value with the lowest mean regret at the last play, over `runs` runs.

    As in the paper, a value that has converged is preferred, if one is left in the last round.

    `cost` is the `lock_on_cost`. With `smoothing`, each value is scored by the mean regret of all
    values within that distance of it.
    """
    is_near = np.abs(np.subtract.outer(values, values)) <= smoothing + 1e-9
    totals = sorted({min(max(round(share * runs), _MIN_FIRST_ROUND), runs) for share in _ROUNDS})
    regrets = np.full((len(values), runs), np.nan)
    parts: dict[float, list[Summary]] = {value: [] for value in values}
    candidates, done = np.arange(len(values)), 0
    for total in totals:
        needed = np.flatnonzero(is_near[candidates].any(axis=0))
        summaries = play([values[index] for index in needed], total - done, derive(seed, done))
        for index, summary in zip(needed, summaries, strict=True):
            regrets[index, done:total] = summary.last_regrets
            parts[values[index]].append(summary)
        scores = np.array([regrets[near, :total].mean(axis=0) for near in is_near[candidates]])
        means, margins = scores.mean(axis=1), _STANDARD_ERRORS * scores.std(axis=1) / total**0.5
        ranking = [values[index] for index in candidates[means.argsort(kind="stable")]]
        ceiling = (means + margins).min() + _UNSEEN_LOCK_ONS * cost / total
        candidates, done = candidates[means - margins <= ceiling], total
    tried = {value: Summary.join(found) for value, found in parts.items()}
    converged = (value for value in ranking if tried[value].last_cdr >= CONVERGED_CDR)
    return Tuned(next(converged, ranking[0]), tried)
