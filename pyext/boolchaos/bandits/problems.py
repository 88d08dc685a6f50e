"""Bandit problems, given as the win probability of each arm."""

from collections.abc import Collection, Iterable
from math import log

import numpy as np
from numpy.typing import NDArray


def benchmark(arms: int) -> NDArray[np.float64]:
    """Return the standard benchmark problem: 0.7, 0.5, 0.9, 0.1, then 0.7 and 0.5 alternately."""
    probabilities = np.resize([0.7, 0.5], arms)
    probabilities[2:4] = (0.9, 0.1)[: max(arms - 2, 0)]
    return probabilities


def with_best_moved(problem: NDArray[np.float64], runs: int, seed: int) -> NDArray[np.float64]:
    """Return one row of probabilities per run, with the best arm swapped with a random arm."""
    rows = np.tile(problem, (runs, 1))
    places = np.random.default_rng(seed).integers(len(problem), size=runs)
    rows[:, problem.argmax()] = problem[places]
    rows[np.arange(runs), places] = problem.max()
    return rows


def other_problems(arms: int, runs: int, seed: int) -> dict[str, NDArray[np.float64]]:
    """Return the problems on which policies that were tuned for the benchmark are tested."""
    return {
        "uniform": np.random.default_rng(seed).random((runs, arms)),
        "low_rewards": benchmark(arms) / 5,
    }


def nearest(wanted: Iterable[int], sizes: Collection[int]) -> list[int]:
    """Return the nearest of `sizes` to each wanted size on a log scale, sorted and unique."""
    if not sizes:
        return []
    return sorted({min(sorted(sizes), key=lambda size: abs(log(size / w))) for w in wanted})
