"""The Rust model of the chip's rule, as a player for the bandit study's held-out test."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import chip as native
from boolchaos.bandits.players import Batch, Player
from boolchaos.bandits.result import BanditResult, from_choices
from boolchaos.bandits.summary import MAX_GROUPS, Summary, group_edges
from boolchaos.chip.rule import reward_seeds, step_of, thresholds_of
from boolchaos.core.seeds import derive

# Choices are made and summarised in blocks of about this many, so that memory stays small.
_BLOCK_CHOICES = 2**22


class ChipModel(Player):
    """The chip's rule on a pool of signals. Each run starts at a random place in the pool."""

    parameter = "k"

    def __init__(self, pool: NDArray[np.uint8], lanes: int) -> None:
        self._pool, self._lanes = pool, lanes

    def play(self, batch: Batch, value: float) -> BanditResult:
        """Play the runs, without their extra plays, and store every choice."""
        return self._play(batch, value, self._runs(batch), batch.plays)

    def summarise(
        self, batch: Batch, values: Sequence[float], groups: int = MAX_GROUPS
    ) -> list[Summary]:
        """Play the runs with each k, and return the summaries."""
        runs, edges = self._runs(batch), group_edges(batch.runs, min(groups, batch.runs))
        summaries = []
        for k in values:
            parts = [self._summarise(batch, k, runs[first:end]) for first, end in pairwise(edges)]
            misses = np.concatenate([part.misses for part in parts])
            summaries.append(replace(Summary.join(parts), misses=misses))
        return summaries

    def _runs(self, batch: Batch) -> list[tuple[int, int]]:
        """Return each run's start in the pool and its reward seed."""
        rng = np.random.default_rng(derive(batch.seed, "starts"))
        starts = rng.integers(len(self._pool), size=batch.runs).tolist()
        return list(zip(starts, reward_seeds(batch.seed, batch.runs), strict=True))

    def _summarise(self, batch: Batch, k: float, runs: list[tuple[int, int]]) -> Summary:
        plays = batch.plays + batch.extra_plays
        size = max(_BLOCK_CHOICES // plays, 1)
        blocks = (runs[first : first + size] for first in range(0, len(runs), size))
        results = (self._play(batch, k, block, plays) for block in blocks)
        return Summary.join([Summary.of(result, batch.regret_play) for result in results])

    def _play(
        self, batch: Batch, k: float, runs: list[tuple[int, int]], plays: int
    ) -> BanditResult:
        thresholds, step = thresholds_of(batch.probabilities), step_of(k, batch.arms)
        choices = np.empty((len(runs), plays), np.uint16)
        native.play(thresholds, self._lanes, step, self._pool, runs, choices, batch.threads)
        return from_choices(choices, np.atleast_2d(batch.probabilities), batch.threads)
