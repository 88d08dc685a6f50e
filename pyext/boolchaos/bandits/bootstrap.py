"""Bootstrap intervals for N95 and the regret, from resampling whole runs with replacement."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.bandits.result import CONVERGED_CDR, BanditResult

RESAMPLES = 1000
_CELLS_PER_BATCH = 2**20


class Resamples(NamedTuple):
    """One value per resample. N95 is infinite in a resample that never reaches it."""

    n95: NDArray[np.float64]
    regret: NDArray[np.float64]


def draw_weights(runs: int, seed: int) -> NDArray[np.float32]:
    """Return how often each run is drawn in each resample, as `weights[resample, run]`.

    The weights are whole numbers, so their sums are exact in any order.
    """
    rng = np.random.default_rng(seed)
    weights = np.empty((RESAMPLES, runs), np.float32)
    for row in weights:
        row[:] = np.bincount(rng.integers(runs, size=runs), minlength=runs)
    return weights


def _n95(result: BanditResult, weights: NDArray[np.float32]) -> NDArray[np.float64]:
    """Return the N95 of each resample."""
    runs = len(result.choices)
    needed = int((np.arange(runs + 1) / runs >= CONVERGED_CDR).argmax())
    # `max_weight[n - 1]` is the largest total weight that any resample gives to n runs. Plays with
    # too few correct runs to reach the needed weight in any resample are skipped.
    max_weight = np.sort(weights, axis=1)[:, ::-1].cumsum(axis=1).max(axis=0)
    plays = np.flatnonzero(result.cdr >= ((max_weight >= needed).argmax() + 1) / runs)
    plays = plays[plays >= result.opening]
    is_best = result.probabilities == result.probabilities.max(axis=1, keepdims=True)
    n95 = np.full(len(weights), np.inf)
    step = max(_CELLS_PER_BATCH // max(runs, RESAMPLES), 1)
    for first in range(0, len(plays), step):
        batch, waiting = plays[first : first + step], np.flatnonzero(np.isinf(n95))
        if not len(waiting):
            break
        correct = np.take_along_axis(is_best, result.choices[:, batch], axis=1)
        # Only a play at which the set of correct runs changes can be the first to reach 0.95.
        changed = np.r_[True, (correct[:, 1:] != correct[:, :-1]).any(axis=0)]
        reached = weights[waiting] @ correct[:, changed].astype(np.float32) >= needed
        first_plays = batch[changed][reached.argmax(axis=1)] + 1
        n95[waiting] = np.where(reached.any(axis=1), first_plays, np.inf)
    return n95


def resample(result: BanditResult, regret_play: int, seed: int) -> Resamples:
    """Bootstrap N95 and the regret at play `regret_play`.

    Two results with the same number of runs and the same `seed` get the same resamples, so
    comparisons between them are paired.
    """
    regrets = result.run_regrets(regret_play)
    weights = draw_weights(len(regrets), seed)
    # A matrix product is avoided here, because its order of summation depends on the machine.
    means = np.array([(row * regrets).mean() for row in weights])
    return Resamples(_n95(result, weights), means)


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
