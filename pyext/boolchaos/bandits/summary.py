"""What the study keeps of many runs of one policy, in place of their choices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from boolchaos.bandits.result import BanditResult, first_converged_play

# Wrong choices are counted for at most this many groups of runs, which the bootstrap resamples.
MAX_GROUPS = 100
# A run has locked on if it ends with this many plays of the same wrong arm.
LOCK_ON_PLAYS = 100


def group_edges(runs: int, groups: int) -> NDArray[np.int64]:
    """Return the first run of each group of consecutive runs, followed by the number of runs."""
    return np.arange(groups + 1) * runs // groups


@dataclass(frozen=True, eq=False)
class Summary:
    """Many runs of one policy, with one value of its parameter.

    `regrets` are read at `regret_play`, and `last_regrets` at the last play. Both have one value
    per run, as do `ends_wrong` and `locked_on`. `misses[group, play]` is the number of the group's
    runs that chose a wrong arm. N95 is searched for only after the `opening` plays.
    """

    arms: int
    regret_play: int
    regrets: NDArray[np.float64]
    last_regrets: NDArray[np.float64]
    ends_wrong: NDArray[np.bool_]
    locked_on: NDArray[np.bool_]
    misses: NDArray[np.int32]
    opening: int = 0

    @classmethod
    def of(cls, result: BanditResult, regret_play: int) -> "Summary":
        """Summarise runs whose choices were stored."""
        choices, probabilities = result.choices, result.probabilities
        (runs, plays), arms = choices.shape, probabilities.shape[1]
        is_worse = probabilities < probabilities.max(axis=1, keepdims=True)
        is_worse = np.broadcast_to(is_worse, (runs, arms))
        misses = np.zeros((min(runs, MAX_GROUPS), plays), np.int32)
        for group, edges in zip(misses, pairwise(group_edges(runs, len(misses))), strict=True):
            for run in range(*edges):
                group += is_worse[run].take(choices[run])
        ends_wrong = is_worse[np.arange(runs), choices[:, -1]]
        has_settled = (choices[:, -LOCK_ON_PLAYS:] == choices[:, -1:]).all(axis=1)
        return cls(
            arms=arms,
            regret_play=regret_play,
            regrets=result.run_regrets(regret_play),
            last_regrets=result.run_regrets(),
            ends_wrong=ends_wrong,
            locked_on=ends_wrong & has_settled,
            misses=misses,
            opening=result.opening,
        )

    @classmethod
    def join(cls, parts: Sequence["Summary"]) -> "Summary":
        """Return the summary of the runs of all parts, as a single group."""
        return replace(
            parts[0],
            regrets=np.concatenate([part.regrets for part in parts]),
            last_regrets=np.concatenate([part.last_regrets for part in parts]),
            ends_wrong=np.concatenate([part.ends_wrong for part in parts]),
            locked_on=np.concatenate([part.locked_on for part in parts]),
            misses=np.concatenate([part.misses for part in parts]).sum(0, np.int32, keepdims=True),
        )

    @property
    def runs(self) -> int:
        """The number of runs."""
        return len(self.regrets)

    @property
    def plays(self) -> int:
        """The number of plays per run."""
        return int(self.misses.shape[1])

    @property
    def cdr(self) -> NDArray[np.float64]:
        """The correct decision rate at each play."""
        return np.asarray((self.runs - self.misses.sum(axis=0)) / self.runs)

    @property
    def last_cdr(self) -> float:
        """The correct decision rate at the last play."""
        return float((~self.ends_wrong).mean())

    @property
    def n95(self) -> int | None:
        """The first play with a CDR of 0.95 or more, or None if there is none."""
        return first_converged_play(self.cdr, self.opening)
