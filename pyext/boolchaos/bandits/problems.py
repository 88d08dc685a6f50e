"""Win probabilities to play against."""

from collections.abc import Collection, Iterable
from math import log

import numpy as np
from numpy.typing import NDArray


def benchmark(arms: int) -> NDArray[np.float64]:
    """The field's standard problem: 0.7, 0.5, 0.9, 0.1, then 0.7 and 0.5 in turn."""
    probabilities = np.resize([0.7, 0.5], arms)
    probabilities[2:4] = (0.9, 0.1)[: max(arms - 2, 0)]
    return probabilities


def with_best_moved(problem: NDArray[np.float64], runs: int, seed: int) -> NDArray[np.float64]:
    """A row for each run, in which the best arm has changed places with one drawn at random."""
    rows = np.tile(problem, (runs, 1))
    places = np.random.default_rng(seed).integers(len(problem), size=runs)
    rows[:, problem.argmax()] = problem[places]
    rows[np.arange(runs), places] = problem.max()
    return rows


def nearest(wanted: Iterable[int], sizes: Collection[int]) -> list[int]:
    """For each wanted size the closest of `sizes` by ratio, in order and without repeats."""
    if not sizes:
        return []
    return sorted({min(sorted(sizes), key=lambda size: abs(log(size / w))) for w in wanted})
