"""How sure N95 and the regret are: resampling whole runs, with replacement."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.bandits.result import CONVERGED_CDR, BanditResult

RESAMPLES = 1000
_CELLS_AT_ONCE = 2**20


class Resamples(NamedTuple):
    """One value a resample. N95 is infinite where it is never reached."""

    n95: NDArray[np.float64]
    regret: NDArray[np.float64]


def draw_weights(runs: int, seed: int) -> NDArray[np.float32]:
    """How often each resample takes each run. Sums of these are exact, in any order."""
    rng = np.random.default_rng(seed)
    weights = np.empty((RESAMPLES, runs), np.float32)
    for row in weights:
        row[:] = np.bincount(rng.integers(runs, size=runs), minlength=runs)
    return weights


def _n95(result: BanditResult, weights: NDArray[np.float32]) -> NDArray[np.float64]:
    runs = len(result.choices)
    needed = int((np.arange(runs + 1) / runs >= CONVERGED_CDR).argmax())
    # With fewer correct runs than this, not even the luckiest resample gets there.
    luckiest = np.sort(weights, axis=1)[:, ::-1].cumsum(axis=1).max(axis=0)
    plays = np.flatnonzero(result.cdr >= ((luckiest >= needed).argmax() + 1) / runs)
    plays = plays[plays >= result.opening]
    is_best = result.probabilities == result.probabilities.max(axis=1, keepdims=True)
    n95, step = np.full(len(weights), np.inf), max(_CELLS_AT_ONCE // max(runs, RESAMPLES), 1)
    for first in range(0, len(plays), step):
        some, waiting = plays[first : first + step], np.flatnonzero(np.isinf(n95))
        if not len(waiting):
            break
        correct = np.take_along_axis(is_best, result.choices[:, some], axis=1)
        changed = np.r_[True, (correct[:, 1:] != correct[:, :-1]).any(axis=0)]
        reached = weights[waiting] @ correct[:, changed].astype(np.float32) >= needed
        firsts = some[changed][reached.argmax(axis=1)] + 1
        n95[waiting] = np.where(reached.any(axis=1), firsts, np.inf)
    return n95


def resample(result: BanditResult, regret_play: int, seed: int) -> Resamples:
    """Results with the same seed and number of runs are resampled alike, and so are paired."""
    regrets = result.run_regrets(regret_play)
    weights = draw_weights(len(regrets), seed)
    # Not a matrix product, whose order of summation depends on the machine.
    means = np.array([(row * regrets).mean() for row in weights])
    return Resamples(_n95(result, weights), means)


def interval(values: NDArray[np.float64]) -> tuple[float | None, float | None]:
    """The central 95% of resampled values; None for an end that is infinite or undefined."""
    low, high = np.quantile(values, [0.025, 0.975], method="inverted_cdf")
    return (float(low) if np.isfinite(low) else None, float(high) if np.isfinite(high) else None)


def n95_interval(n95: int | None, resampled: NDArray[np.float64]) -> tuple[int | None, int | None]:
    """The central 95%, made to reach at least as far above N95, by ratio, as it does below.

    A resample's CDR is noisier than the sample's, so it touches 0.95 early. For the baselines,
    whose CDR hovers there, the central 95% alone often lies wholly below N95.
    """
    low, high = interval(resampled)
    if low is None or high is None or n95 is None:
        return (None if low is None else int(low)), None
    return min(int(low), n95), round(max(high, n95, n95**2 / low))
