"""Tug-of-war and its two baselines, each over many independent runs of a Bernoulli bandit.

`probabilities` has one win probability an arm, or a row of them for each run. The same `seed`
gives the same result on any number of `threads` (by default one a core), and every policy the same
luck: a play wins if that play's uniform number is below the chosen arm's probability.
"""

import numpy as np
from numpy.typing import ArrayLike

from boolchaos._native import bandit
from boolchaos.bandits.result import CONVERGED_CDR, BanditResult
from boolchaos.bandits.settings import MAX_CHOICES, Omega
from boolchaos.core.arguments import as_array, as_real, as_seed, as_threads, as_whole
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError


class _Table:
    """Checked arguments, and the room for a policy's choices."""

    def __init__(self, probabilities: ArrayLike, plays: int, runs: int, threads: int | None):
        self.plays = as_whole(plays, "plays", 1, MAX_CHOICES // 20)
        self.runs = as_whole(runs, "runs", 1, MAX_CHOICES // 200)
        if self.runs * self.plays > MAX_CHOICES:
            raise InputError(f"runs × plays is {runs:,} × {plays:,}; the limit is {MAX_CHOICES:,}")
        given = as_array(probabilities, "probabilities")
        if given.ndim == 0 or given.shape[:-1] not in ((), (1,), (self.runs,)):
            raise InputError(
                f"probabilities must have the shape (arms,) or (runs, arms), not {given.shape}"
            )
        self.probabilities = np.atleast_2d(given).copy()
        self.arms = given.shape[-1]
        self.choices = np.empty((self.runs, self.plays), np.uint16)
        self.kernel = bandit.Runs(self.probabilities, self.choices, as_threads(threads))

    def result(self, opening: int = 0, starts: tuple[int, ...] = ()) -> BanditResult:
        cdr, regret = self.kernel.curves()
        reached = cdr[opening:] >= CONVERGED_CDR
        n95 = opening + int(reached.argmax()) + 1 if reached.any() else None
        return BanditResult(n95, cdr, regret, self.choices, self.probabilities, opening, starts)


def tug_of_war(
    signals: ArrayLike,
    probabilities: ArrayLike,
    k: float,
    plays: int,
    runs: int = 100,
    seed: int = 0,
    threads: int | None = None,
    *,
    omega: Omega = "sum",
) -> BanditResult:
    """Play the arm with the highest `signals[t, arm] + k·B[arm]`; equals are drawn by lot.

    Each run reads `plays` rows from its own start. The starts are spread evenly over the record,
    so windows overlap unless it has `runs × plays` rows. `omega="difference"` is the rule as the
    paper prints it, which does not converge.
    """
    table, seed = _Table(probabilities, plays, runs, threads), as_seed(seed)
    record = as_array(signals, "signals", {"f4": "f4"})
    if record.ndim != 2 or record.shape[1] != table.arms:
        raise InputError(
            f"signals must have the shape (time, {table.arms}), a column for each probability, "
            f"not {record.shape}"
        )
    room = max(len(record) - table.plays, 0) + 1
    shift = derive(seed, "starts") % room
    starts = tuple((run * room + shift) // table.runs for run in range(table.runs))
    table.kernel.tug_of_war(record, starts, as_real(k, "k"), str(omega), seed)
    return table.result(starts=starts)


def ucb1_tuned(
    probabilities: ArrayLike, plays: int, runs: int = 100, seed: int = 0, threads: int | None = None
) -> BanditResult:
    """Play each arm once, then the one with the highest UCB1-tuned index; N95 skips that round."""
    table = _Table(probabilities, plays, runs, threads)
    table.kernel.ucb1_tuned(as_seed(seed))
    return table.result(opening=table.arms)


def thompson(
    probabilities: ArrayLike, plays: int, runs: int = 100, seed: int = 0, threads: int | None = None
) -> BanditResult:
    """Play the arm with the highest draw from Beta(1 + wins, 1 + losses)."""
    table = _Table(probabilities, plays, runs, threads)
    table.kernel.thompson(as_seed(seed))
    return table.result()
