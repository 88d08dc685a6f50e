"""The checks on input that the tests for chaos share."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos.analysis.arrays import as_series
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


def check_whole(name: str, value: int, least: int, most: int = 2**63 - 1) -> None:
    """Raise unless the argument `name` is a whole number from `least` to `most`."""
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} must be a whole number, {least:,} or more, not {value!r}")
    if value > most:
        raise InputError(f"{name} must be {most:,} or less, not {value:,}")


def generator(seed: int) -> np.random.Generator:
    """The random numbers of one call."""
    check_whole("seed", seed, 0, 2**64 - 1)
    return np.random.default_rng(seed)
