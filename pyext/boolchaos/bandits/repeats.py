"""Estimate how much the outcome of the paper's procedure varies when it is repeated.

A repeat draws the procedure's number of runs from a pool of runs, with replacement, and chooses the
best k on them. The pool is itself only a sample, so the same is done on bootstrap copies of it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.bandits.result import CONVERGED_CDR
from boolchaos.bandits.summary import Summary

# The pool gets this many batches of repeats, and each of its copies gets one.
_BATCHES, _COPIES, _REPEATS_PER_BATCH = 10, 40, 200
# The pool's own luck favours certain values of k, and plain resampling would keep choosing them.
# So each drawn run has its values of k shifted by one of these factors: a smoothed bootstrap.
_K_FACTORS = (0.97, 0.985, 1, 1.015, 1.03)
# Regrets are counted in whole units of this size, so that equal sums are exactly equal.
_REGRET_UNIT = 1e-4


class Scatter(NamedTuple):
    """One outcome per repeat on the pool, and `copies[copy, repeat]` on the copies of the pool."""

    repeats: NDArray[np.float64]
    copies: NDArray[np.float64]

    @property
    def central_range(self) -> tuple[float, float]:
        """The range of the central 95% of the repeats."""
        low, high = np.quantile(self.repeats, [0.025, 0.975], method="inverted_cdf")
        return float(low), float(high)

    def reaches(self, value: float) -> bool:
        """Return whether `value` is within the range of all repeats, including those on copies."""
        outcomes = np.append(self.repeats, self.copies)
        return bool(outcomes.min() <= value <= outcomes.max())


class Repeats(NamedTuple):
    """The scatter of the best k, and of its CDR at the last play."""

    best_k: Scatter
    last_cdr: Scatter


def _totals(summaries: Sequence[Summary]) -> NDArray[np.int64]:
    """Return one row per run: its regret with each k, and then whether it ends wrong with each."""
    regrets = [np.round(summary.last_regrets / _REGRET_UNIT) for summary in summaries]
    return np.array([*regrets, *(summary.ends_wrong for summary in summaries)], np.int64).T


def _choose(totals: NDArray[np.int64], runs: int) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Return the index of the best k and its last CDR, for each row of sums of `_totals`."""
    regrets, wrong = np.split(totals, 2, axis=1)
    cdrs = (runs - wrong) / runs
    converged = cdrs >= CONVERGED_CDR
    allowed = converged | ~converged.any(axis=1, keepdims=True)
    best = np.where(allowed, regrets, np.inf).argmin(axis=1)
    return best, cdrs[np.arange(len(best)), best]


def best_index(summaries: Sequence[Summary]) -> int:
    """Apply the paper's procedure: choose the converged k with the lowest final regret.

    A k has converged if its CDR at the last play is 0.95 or more. A k that has not converged is
    chosen only if none has.
    """
    best, _ = _choose(_totals(summaries).sum(axis=0, keepdims=True), summaries[0].runs)
    return int(best[0])


def repeat_procedure(ks: Sequence[float], pool: Sequence[Summary], runs: int, seed: int) -> Repeats:
    """Repeat the paper's procedure with `runs` runs, given a pool of runs for each k."""
    rng, totals = np.random.default_rng(seed), _totals(pool)
    variants = []
    for factor in _K_FACTORS:
        nearest = np.abs(np.subtract.outer(np.multiply(ks, factor), ks)).argmin(axis=1)
        variants.append(totals[:, np.r_[nearest, len(ks) + nearest]])
    rows = np.ascontiguousarray(np.concatenate(variants))

    def repeat(members: NDArray[np.int64]) -> NDArray[np.float64]:
        count = _REPEATS_PER_BATCH
        drawn = rng.choice(members, (runs, count))
        shifts = rng.integers(len(variants), size=(runs, count), dtype=np.uint8)
        sums = np.zeros((count, totals.shape[1]), np.int64)
        for places in drawn + len(totals) * shifts.astype(np.int64):
            sums += rows.take(places, axis=0)
        best, cdrs = _choose(sums, runs)
        return np.array([np.take(ks, best), cdrs])

    members = np.arange(len(totals))
    best_ks, cdrs = np.hstack([repeat(members) for _ in range(_BATCHES)])
    copies = np.array([repeat(rng.choice(members, len(members))) for _ in range(_COPIES)])
    return Repeats(Scatter(best_ks, copies[:, 0]), Scatter(cdrs, copies[:, 1]))
