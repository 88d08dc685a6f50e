"""The held-out test of a policy: tune it on many runs, and evaluate it on fresh ones.

Tug-of-war and the tuned baselines go through the same code, and meet the same rewards.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from boolchaos.bandits import rows
from boolchaos.bandits.intervals import Resamples, interval, n95_interval, resample
from boolchaos.bandits.players import Batch, Player
from boolchaos.bandits.problems import other_problems
from boolchaos.bandits.settings import MAX_CHOICES, MAX_RUNS, HeldOutSettings
from boolchaos.bandits.summary import Summary
from boolchaos.bandits.tuning import lock_on_cost, tune
from boolchaos.core.seeds import derive

_MAX_DOUBLINGS = 3


class Tables(NamedTuple):
    """Results with the columns of `POINTS`, `CURVES`, `SWEEP`, `SWEEP` and `OTHER_PROBLEMS`.

    `sweep` holds the sweeps of the paper's procedure, and `tuning` those of the held-out test.
    """

    points: pl.DataFrame = rows.POINTS.to_frame()
    curves: pl.DataFrame = rows.CURVES.to_frame()
    sweep: pl.DataFrame = rows.SWEEP.to_frame()
    tuning: pl.DataFrame = rows.SWEEP.to_frame()
    other_problems: pl.DataFrame = rows.OTHER_PROBLEMS.to_frame()

    @classmethod
    def stack(cls, parts: Sequence["Tables"]) -> "Tables":
        """Concatenate the tables of several parts of a study."""
        return cls(*(pl.concat(tables) for tables in zip(cls(), *parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Study:
    """One problem, and how it is played. `runs` is the number of runs in the paper's procedure."""

    problem: NDArray[np.float64]
    runs: int
    plays: int
    regret_play: int
    held_out: HeldOutSettings
    seed: int
    threads: int

    @property
    def arms(self) -> int:
        """The number of arms."""
        return len(self.problem)

    def seed_for(self, use: str) -> int:
        """Return the seed for one use. It is the same for every policy."""
        return derive(self.seed, "bandit", use, self.arms)

    def batch(self, runs: int, seed: int) -> Batch:
        """Return a batch of runs of the problem."""
        return Batch(self.problem, runs, self.plays, self.regret_play, seed, self.threads)

    def runs_for(self, effort: float, minimum: int) -> int:
        """Return a number of runs that gives about the same relative precision for any problem.

        The variance of the regret comes mostly from the few runs that lock on. Relative to the
        squared mean, it grows with the cost of a lock-on and falls with the number of arms.
        """
        wanted = round(effort * lock_on_cost(self.problem, self.plays) / self.arms)
        return max(min(max(wanted, minimum), self._max_runs), self.runs)

    @property
    def _max_runs(self) -> int:
        return min(MAX_RUNS, MAX_CHOICES // self.plays)

    def point(
        self, policy: str, player: Player, batch: Batch, value: float, summary: Summary
    ) -> pl.DataFrame:
        """Return a row of `rows.POINTS`. The runs are doubled in length if N95 needs that."""
        seed = self.seed_for("bootstrap")
        resamples, n95 = resample(summary, seed), summary.n95
        if None in n95_interval(n95, resamples.n95) and player.can_play(2 * batch.plays):
            (longer,) = player.summarise(replace(batch, extra_plays=batch.plays), [value])
            resamples, n95 = resample(longer, seed), longer.n95
        return rows.point(policy, summary, resamples, n95=n95, **{player.parameter: value})

    def _is_precise(self, summary: Summary, resamples: Resamples) -> bool:
        regret, bounds = summary.regrets.mean(), interval(resamples.regret)
        limit = self.held_out.precision * regret
        return all(bound is not None and abs(bound - regret) <= limit for bound in bounds)

    def _fresh_runs(self, player: Player, values: Sequence[float]) -> tuple[Batch, list[Summary]]:
        """Play every value, on enough fresh runs that the regret of the first one is precise."""
        runs = self.runs_for(self.held_out.fresh_effort, 2 * self.runs)
        counts = {max(min(runs * 2**n, self._max_runs), runs) for n in range(_MAX_DOUBLINGS + 1)}
        for count in sorted(counts):
            batch = self.batch(count, self.seed_for("fresh"))
            summaries = player.summarise(batch, values)
            if self._is_precise(summaries[0], resample(summaries[0], self.seed_for("bootstrap"))):
                break
        return batch, summaries

    def test(
        self,
        policy: str,
        player: Player,
        values: Sequence[float],
        given: Mapping[str, float] | None = None,
    ) -> Tables:
        """Tune a policy over `values`, and evaluate the best value on fresh runs.

        `given` maps further names to values that are evaluated on the same fresh runs.
        """
        best, tried = tune(
            lambda values, runs, seed: player.summarise(self.batch(runs, seed), values, groups=1),
            values,
            self.runs_for(self.held_out.tuning_effort, self.runs),
            lock_on_cost(self.problem, self.plays),
            self.seed_for("tuning"),
        )
        named = {policy: best, **(given or {})}
        distinct = list(dict.fromkeys(named.values()))
        batch, summaries = self._fresh_runs(player, distinct)
        points = [
            self.point(name, player, batch, value, summaries[distinct.index(value)])
            for name, value in named.items()
        ]
        return Tables(
            points=pl.concat(points),
            curves=self.curves(policy, player, best),
            tuning=rows.sweep(policy, player.parameter, tried, best),
        )

    def curves(self, policy: str, player: Player, value: float) -> pl.DataFrame:
        """Return rows of `rows.CURVES`, from `runs` fresh runs."""
        return rows.curves(
            policy, player.play(self.batch(self.runs, self.seed_for("fresh")), value)
        )

    def transfer(self, player: Player, tested: Tables, runs: int) -> Tables:
        """Play the value that `test` has tuned on the other problems, without tuning it again."""
        policy, value = tested.tuning.filter("best")["policy", player.parameter].row(0)
        points = []
        for name, problem in other_problems(self.arms, runs, self.seed_for("problems")).items():
            batch = replace(self.batch(runs, self.seed_for(name)), probabilities=problem)
            (summary,) = player.summarise(batch, [value])
            resamples = resample(summary, self.seed_for("bootstrap"))
            point = rows.point(policy, summary, resamples, **{player.parameter: value})
            points.append(point.select(pl.lit(name).alias("problem"), pl.all()))
        return Tables(other_problems=pl.concat(points))
