"""Choose k by a sweep, and evaluate it on fresh runs that were not used to choose it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from boolchaos.bandits import rows
from boolchaos.bandits.bootstrap import n95_interval, resample
from boolchaos.bandits.policies import tug_of_war_on_columns
from boolchaos.bandits.result import CONVERGED_CDR, BanditResult
from boolchaos.bandits.settings import Omega
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive


def sweep_k(
    policy: str,
    arms: int,
    play: Callable[[float], BanditResult],
    ks: Sequence[float],
    smoothing: float = 0,
) -> tuple[float, pl.DataFrame]:
    """Return the k with the lowest final regret, and the sweep as rows of `rows.SWEEP`.

    A k has converged if its CDR at the last play is 0.95 or more. A k that has not converged is
    chosen only if none has. With `smoothing`, each k is scored by the mean regret of all values of
    k within that distance of it.
    """
    tried = []
    for k in track(ks, f"k sweep of {policy}, {arms} arms"):
        result = play(k)
        converged = bool(result.cdr[-1] >= CONVERGED_CDR)
        tried.append((policy, arms, k, result.n95, result.regret[-1], result.cdr[-1], converged))
    table = pl.DataFrame([(*row, False) for row in tried], rows.SWEEP, orient="row")
    regrets = table["last_regret"].to_numpy()
    near = np.abs(np.subtract.outer(ks, ks)) <= smoothing + 1e-9
    smoothed = table.with_columns(smoothed=np.array([regrets[row].mean() for row in near]))
    best: float = smoothed.sort(~pl.col("converged"), "smoothed", "k")["k"][0]
    return best, table.with_columns(best=pl.col("k") == best)


class Tables(NamedTuple):
    """The results of a study, with the columns of `rows.POINTS`, `rows.SWEEP` and `rows.CURVES`."""

    points: pl.DataFrame
    sweep: pl.DataFrame
    curves: pl.DataFrame

    @classmethod
    def stack(cls, parts: Sequence["Tables"]) -> "Tables":
        """Concatenate the tables of several problems."""
        return cls(
            rows.stack((part.points for part in parts), rows.POINTS),
            rows.stack((part.sweep for part in parts), rows.SWEEP),
            rows.stack((part.curves for part in parts), rows.CURVES),
        )


@dataclass(frozen=True)
class Study:
    """The paper's procedure, with the settings that are the same for every problem size."""

    runs: int
    regret_play: int
    omega: Omega
    seed: int
    threads: int

    def solve(
        self,
        signals: NDArray[np.float32],
        problem: NDArray[np.float64],
        horizon: int,
        ks: Sequence[float],
        given: dict[str, float | None],
    ) -> Tables:
        """Sweep k, and evaluate the best k both on the sweep's own runs and on fresh runs.

        `given` maps further policy names to values of k, which are also evaluated on the fresh
        runs. None stands for the best k.
        """
        arms = len(problem)

        def play(k: float, reward_seed: int, extra: int = 0) -> BanditResult:
            """Play `horizon + extra` plays. The extra ones wrap around the end of the record.

            Wrapping keeps the starting points, and so the first `horizon` plays, unchanged.
            """
            record = np.concatenate([signals, signals[:extra]]) if extra else signals
            plays = horizon + extra
            return tug_of_war_on_columns(
                record, problem, k, plays, self.runs, reward_seed, self.threads, self.omega
            )

        tuning_seed, fresh_seed, bootstrap_seed = (
            derive(self.seed, "bandit", use, arms) for use in ("sweep", "fresh", "bootstrap")
        )
        best, sweep = sweep_k("tow", arms, partial(play, reward_seed=tuning_seed), ks)
        reports = [("tow", best, fresh_seed), ("tow_own_runs", best, tuning_seed)]
        reports += [(policy, best if k is None else k, fresh_seed) for policy, k in given.items()]
        points, curves = [], []
        for policy, k, reward_seed in reports:
            result = play(k, reward_seed)
            resamples = resample(result, self.regret_play, bootstrap_seed)
            # As for the baselines, the runs are extended to find N95 if the record is long enough.
            if None in n95_interval(result.n95, resamples.n95) and 2 * horizon <= len(signals):
                longer = play(k, reward_seed, extra=horizon)
                result = replace(result, n95=longer.n95)
                resamples = resample(longer, self.regret_play, bootstrap_seed)
            points.append(rows.point(policy, result, resamples, self.regret_play, k))
            curves.append(rows.curves(policy, result))
        return Tables(pl.concat(points), sweep, pl.concat(curves))
