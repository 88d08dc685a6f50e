"""What the tests for chaos start from: a standard series, and random numbers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos.core.arguments import as_seed, as_series
from boolchaos.errors import InputError

Series = NDArray[np.float64]


def standardise(series: ArrayLike, shortest: int) -> tuple[Series, float]:
    """The series with mean 0 and standard deviation 1, and the standard deviation that it had."""
    values = as_series(series, "the series").astype(np.float64)
    if len(values) < shortest:
        raise InputError(f"the series has {len(values):,} points and needs {shortest:,}")
    if not (finite := np.isfinite(values)).all():
        raise InputError(f"the series has NaN or infinity at index {finite.argmin()}")
    if values.min() == values.max():
        raise InputError("the series is constant")
    peak = np.abs(values).max()
    values /= peak  # so that no square overflows or vanishes
    spread = values.std()
    return (values - values.mean()) / spread, float(spread * peak)


def generator(seed: int) -> np.random.Generator:
    """The random numbers of one call."""
    return np.random.default_rng(as_seed(seed))
