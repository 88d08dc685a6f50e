"""Check a series and prepare it for analysis."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import signal
from boolchaos.core.arguments import as_series
from boolchaos.errors import InputError

Series = NDArray[np.float64]


def value_range(series: NDArray[Any], name: str) -> tuple[float, float] | None:
    """Return the minimum and maximum, or None for an empty series. NaN and infinity are errors."""
    try:
        return signal.extremes(series)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def standardise(series: ArrayLike, min_length: int) -> tuple[Series, float]:
    """Scale a series to mean 0 and standard deviation 1.

    Return the scaled series and its original standard deviation.
    """
    values = as_series(series, "the series").astype(np.float64)
    if len(values) < min_length:
        raise InputError(f"the series has {len(values):,} points but needs at least {min_length:,}")
    finite = np.isfinite(values)
    if not finite.all():
        raise InputError(f"the series has NaN or infinity at index {finite.argmin()}")
    if values.min() == values.max():
        raise InputError("the series is constant")
    peak = np.abs(values).max()
    values /= peak  # so that the squares neither overflow nor underflow
    spread = values.std()
    return (values - values.mean()) / spread, float(spread * peak)
