"""The 95% intervals of the study. Those of N95 and the regret come from a bootstrap.

The bootstrap resamples whole runs with replacement. More than 100 runs are resampled as 100 groups.
"""

from math import exp, hypot, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from boolchaos.bandits.result import CONVERGED_CDR
from boolchaos.bandits.summary import Summary, group_edges

RESAMPLES = 1000
_PLAYS_PER_BATCH = 512
# No resample is taken to reach a CDR that is this many standard errors above the measured one.
_MAX_STANDARD_ERRORS = 6

Estimate = tuple[float, float | None, float | None]
"""A value and the bounds of its 95% interval. A bound that is not known is None."""


class Resamples(NamedTuple):
    """One value per resample. N95 is infinite in a resample that never reaches it."""

    n95: NDArray[np.float64]
    regret: NDArray[np.float64]


def draw_weights(
    items: int, draws: int, resamples: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Return how often each item is among the draws of each resample: `weights[resample, item]`.

    The weights are whole numbers, so their sums are exact in any order.
    """
    drawn = rng.integers(items, size=(resamples, draws)) + items * np.arange(resamples)[:, None]
    counts = np.bincount(drawn.ravel(), minlength=resamples * items)
    return counts.reshape(resamples, items).astype(np.float64)


def _n95(
    summary: Summary, weights: NDArray[np.float64], sizes: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Return the N95 of each resample."""
    runs = weights @ sizes
    max_misses = np.floor(runs * (1 - CONVERGED_CDR) + 1e-6).astype(np.float32)[:, None]
    n95, small_weights = np.full(len(weights), np.inf), weights.astype(np.float32)
    for first in range(summary.opening, summary.plays, _PLAYS_PER_BATCH):
        waiting = np.flatnonzero(np.isinf(n95))
        if not len(waiting):
            break
        misses = summary.misses[:, first : first + _PLAYS_PER_BATCH].astype(np.float32)
        excess = misses - (1 - CONVERGED_CDR) * sizes[:, None].astype(np.float32)
        error = excess.std(axis=0) / len(sizes) ** 0.5
        is_possible = excess.mean(axis=0) <= _MAX_STANDARD_ERRORS * error + 1e-3
        # Only a play at which the misses change can be the first to reach 0.95.
        has_changed = np.r_[True, (misses[:, 1:] != misses[:, :-1]).any(axis=0)]
        if len(plays := np.flatnonzero(is_possible & has_changed)):
            reached = small_weights[waiting] @ misses[:, plays] <= max_misses[waiting]
            first_plays = first + plays[reached.argmax(axis=1)] + 1
            n95[waiting] = np.where(reached.any(axis=1), first_plays, np.inf)
    return n95


def resample(summary: Summary, seed: int) -> Resamples:
    """Bootstrap N95 and the regret.

    Two summaries with the same number of runs and the same `seed` get the same resamples, so
    comparisons between them are paired.
    """
    groups = len(summary.misses)
    edges = group_edges(summary.runs, groups)
    sizes, totals = np.diff(edges), np.add.reduceat(summary.regrets, edges[:-1])
    weights = draw_weights(groups, groups, RESAMPLES, np.random.default_rng(seed))
    # A matrix product is avoided here, because its order of summation depends on the machine.
    means = (weights * totals).sum(axis=1) / (weights @ sizes)
    return Resamples(_n95(summary, weights, sizes), means)


def interval(values: NDArray[np.float64]) -> tuple[float | None, float | None]:
    """Return the central 95% interval. A bound that is infinite or undefined is None."""
    low, high = np.quantile(values, [0.025, 0.975], method="inverted_cdf")
    return (float(low) if np.isfinite(low) else None, float(high) if np.isfinite(high) else None)


def n95_interval(n95: int | None, resampled: NDArray[np.float64]) -> tuple[int | None, int | None]:
    """Return the 95% interval of N95.

    Bootstrapping biases N95 low, so the upper bound is widened to be at least symmetric on a log
    scale. The bias arises because the CDR of a resample is noisier than that of the original runs,
    and so reaches 0.95 earlier. The CDR of the baselines stays near 0.95 for a long time, so their
    uncorrected interval often lies entirely below N95.
    """
    low, high = interval(resampled)
    if low is None:
        return None, None
    if high is None or n95 is None:
        return int(low), None
    return min(int(low), n95), round(max(high, n95, n95**2 / low))


def binomial_interval(count: int, total: int) -> tuple[float, float]:
    """Return the exact (Clopper-Pearson) 95% interval of a rate of `count` in `total`."""
    low = 0.0 if count == 0 else betaincinv(count, total - count + 1, 0.025)
    high = 1.0 if count == total else betaincinv(count + 1, total - count, 0.975)
    return float(low), float(high)


def mean_ratio(pairs: list[tuple[Estimate, Estimate]]) -> Estimate:
    """Return the geometric mean of the ratios of these pairs of independent, positive estimates.

    On a log scale, the distances from the estimates to their bounds are added in quadrature. This
    is the method of variance estimates recovery.
    """
    ratio = exp(sum(log(top[0] / bottom[0]) for top, bottom in pairs) / len(pairs))
    down, up = [], []
    for (top, top_low, top_high), (bottom, bottom_low, bottom_high) in pairs:
        if not (top_low and top_high and bottom_low and bottom_high):
            return ratio, None, None
        down += [log(top / top_low), log(bottom_high / bottom)]
        up += [log(top_high / top), log(bottom / bottom_low)]
    return ratio, ratio / exp(hypot(*down) / len(pairs)), ratio * exp(hypot(*up) / len(pairs))
