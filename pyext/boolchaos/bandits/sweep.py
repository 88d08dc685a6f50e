"""Choosing k, and judging the choice on runs that had no part in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from boolchaos.bandits import rows
from boolchaos.bandits.bootstrap import n95_interval, resample
from boolchaos.bandits.policies import tug_of_war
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
    """The k of least final regret, and the rows of `rows.SWEEP`.

    A k whose last CDR is under 0.95 has not converged, and is taken only if none has. With
    `smoothing`, a k is judged by the mean regret of all that are within that distance of it.
    """
    tried = []
    for k in track(ks, f"k sweep of {policy}, {arms} arms"):
        result = play(k)
        converged = bool(result.cdr[-1] >= CONVERGED_CDR)
        tried.append((policy, arms, k, result.n95, result.regret[-1], result.cdr[-1], converged))
    table = pl.DataFrame([(*row, False) for row in tried], rows.SWEEP, orient="row")
    regrets = table["last_regret"].to_numpy()
    near = np.abs(np.subtract.outer(ks, ks)) <= smoothing + 1e-9
    judged = table.with_columns(judged=np.array([regrets[row].mean() for row in near]))
    best: float = judged.sort(~pl.col("converged"), "judged", "k")["k"][0]
    return best, table.with_columns(best=pl.col("k") == best)


class Tables(NamedTuple):
    """Rows of `rows.POINTS`, `rows.SWEEP` and `rows.CURVES`."""

    points: pl.DataFrame
    sweep: pl.DataFrame
    curves: pl.DataFrame

    @classmethod
    def stack(cls, parts: Sequence["Tables"]) -> "Tables":
        """Several problems' tables as one."""
        return cls(
            rows.stack((part.points for part in parts), rows.POINTS),
            rows.stack((part.sweep for part in parts), rows.SWEEP),
            rows.stack((part.curves for part in parts), rows.CURVES),
        )


@dataclass(frozen=True)
class Study:
    """The paper's procedure, with what all its sizes share."""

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
        """Sweep k, then report the best on the sweep's own runs and on fresh ones.

        Each of `given` is a further policy for the fresh runs, with its k or else the best.
        """
        arms = len(problem)

        def play(k: float, seed: int, extra: int = 0) -> BanditResult:
            """`extra` plays go round the record's end, and leave the others as they were."""
            record = np.concatenate([signals, signals[:extra]]) if extra else signals
            plays = horizon + extra
            return tug_of_war(
                record, problem, k, plays, self.runs, seed, self.threads, omega=self.omega
            )

        own, fresh, shuffle = (
            derive(self.seed, "bandit", use, arms) for use in ("sweep", "fresh", "bootstrap")
        )
        best, sweep = sweep_k("tow", arms, partial(play, seed=own), ks)
        reports = [("tow", best, fresh), ("tow_own_runs", best, own)]
        reports += [(policy, k or best, fresh) for policy, k in given.items()]
        points, curves = [], []
        for policy, k, seed in reports:
            result = play(k, seed)
            resamples = resample(result, self.regret_play, shuffle)
            # Like the baselines, it may play on for its N95, if the record is long enough.
            if None in n95_interval(result.n95, resamples.n95) and 2 * horizon <= len(signals):
                longer = play(k, seed, extra=horizon)
                result = replace(result, n95=longer.n95)
                resamples = resample(longer, self.regret_play, shuffle)
            points.append(rows.point(policy, result, resamples, self.regret_play, k))
            curves.append(rows.curves(policy, result))
        return Tables(pl.concat(points), sweep, pl.concat(curves))
