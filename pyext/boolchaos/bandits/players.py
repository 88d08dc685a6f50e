"""The policies that have a parameter, in the form in which the study tunes and evaluates them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import bandit
from boolchaos.bandits import policies
from boolchaos.bandits.result import BanditResult
from boolchaos.bandits.settings import Omega
from boolchaos.bandits.summary import LOCK_ON_PLAYS, MAX_GROUPS, Summary

# The kernel keeps a counter per value and play. More values than fit are played in several calls.
_MAX_COUNTERS = 2**22

_Arrays = tuple[NDArray[Any], ...]


@dataclass(frozen=True, eq=False)
class Batch:
    """Independent runs of one problem, whose `probabilities` are for all runs or for each run.

    A run has `plays + extra_plays` plays. The extra ones change none of the earlier ones.
    """

    probabilities: NDArray[np.float64]
    runs: int
    plays: int
    regret_play: int
    seed: int
    threads: int
    extra_plays: int = 0

    @property
    def arms(self) -> int:
        """The number of arms."""
        return int(self.probabilities.shape[-1])


class Player(ABC):
    """A policy with one parameter. Every value of the parameter meets the same rewards."""

    parameter: ClassVar[str]

    @abstractmethod
    def play(self, batch: Batch, value: float) -> BanditResult:
        """Play the runs, without their extra plays, and store every choice."""

    @abstractmethod
    def summarise(
        self, batch: Batch, values: Sequence[float], groups: int = MAX_GROUPS
    ) -> list[Summary]:
        """Play the runs with each value, and count the misses of at most `groups` groups."""

    def can_play(self, plays: int) -> bool:
        """Return whether a run may have this many plays."""
        return True


class _KernelPlayer(Player):
    """A policy that the summary kernel can play."""

    has_opening_round: ClassVar[bool] = False

    @abstractmethod
    def _sweep(self, kernel: bandit.Sweep, batch: Batch, values: Sequence[float]) -> _Arrays:
        """Call the kernel's method for this policy."""

    def summarise(
        self, batch: Batch, values: Sequence[float], groups: int = MAX_GROUPS
    ) -> list[Summary]:
        """Play the runs with each value, and return the summaries. No choice is stored."""
        runs, plays = batch.runs, batch.plays + batch.extra_plays
        groups, problem = min(groups, runs), np.atleast_2d(batch.probabilities)
        kernel = bandit.Sweep(
            problem, runs, plays, batch.regret_play, groups, batch.seed, batch.threads
        )
        summaries, step = [], max(_MAX_COUNTERS // plays, 1)
        for first in range(0, len(values), step):
            *per_run, misses = self._sweep(kernel, batch, values[first : first + step])
            regrets, last_regrets, last_misses, streaks = (a.reshape(runs, -1).T for a in per_run)
            ends_wrong = last_misses == plays
            locked_on = ends_wrong & (streaks >= min(LOCK_ON_PLAYS, plays))
            misses = misses.reshape(groups, -1, plays).swapaxes(0, 1)
            opening = batch.arms if self.has_opening_round else 0
            summaries += [
                Summary(batch.arms, batch.regret_play, *arrays, opening)
                for arrays in zip(regrets, last_regrets, ends_wrong, locked_on, misses, strict=True)
            ]
        return summaries


class TugOfWarPlayer(_KernelPlayer):
    """Tug-of-war on `signals[time, arm]`. Extra plays continue at the start of the record."""

    parameter = "k"

    def __init__(self, signals: NDArray[np.float32], omega: Omega, threads: int) -> None:
        self._signals, self._omega = signals, omega
        self._record = bandit.Record(signals, threads)

    def play(self, batch: Batch, value: float) -> BanditResult:
        """Play the runs, without their extra plays, and store every choice."""
        arguments = (value, batch.plays, batch.runs, batch.seed, batch.threads, self._omega)
        return policies.tug_of_war_on_columns(self._signals, batch.probabilities, *arguments)

    def _sweep(self, kernel: bandit.Sweep, batch: Batch, values: Sequence[float]) -> _Arrays:
        starts = policies.spread_starts(len(self._signals), batch.plays, batch.runs, batch.seed)
        return kernel.tug_of_war(self._record, starts, values, self._omega)

    def can_play(self, plays: int) -> bool:
        """Return whether the record is long enough for a run of this many plays."""
        return plays <= len(self._signals)


class OptimisticGreedyPlayer(_KernelPlayer):
    """Optimistic greedy."""

    parameter = "c"

    def play(self, batch: Batch, value: float) -> BanditResult:
        """Play the runs, without their extra plays, and store every choice."""
        arguments = (value, batch.plays, batch.runs, batch.seed, batch.threads)
        return policies.optimistic_greedy(batch.probabilities, *arguments)

    def _sweep(self, kernel: bandit.Sweep, batch: Batch, values: Sequence[float]) -> _Arrays:
        return kernel.optimistic_greedy(values)


class MossPlayer(_KernelPlayer):
    """MOSS. The horizon in its formula does not include the extra plays."""

    parameter = "c"
    has_opening_round = True

    def play(self, batch: Batch, value: float) -> BanditResult:
        """Play the runs, without their extra plays, and store every choice."""
        arguments = (value, batch.plays, batch.runs, batch.seed, batch.threads)
        return policies.moss(batch.probabilities, *arguments)

    def _sweep(self, kernel: bandit.Sweep, batch: Batch, values: Sequence[float]) -> _Arrays:
        return kernel.moss(values, batch.plays)
