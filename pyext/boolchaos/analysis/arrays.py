"""What users pass as a series, made fit for the kernels."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import signal
from boolchaos.errors import InputError

# By kind and size, the narrowest type of the kernels that holds every value; else float64.
_TYPES = {"b1": "i1", "i1": "i1", "u1": "i2", "i2": "i2", "u2": "f4", "f2": "f4", "f4": "f4"}


def as_series(values: ArrayLike, name: str) -> NDArray[Any]:
    """`values` as contiguous 1-D int8, int16, float32 or float64, copied only if they are not."""
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise InputError(f"{name} has masked values; fill them or leave them out")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be one series of numbers, not a ragged list") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must be real numbers, not {array.dtype}")
    if array.ndim == 0 or sum(side != 1 for side in array.shape) > 1:
        raise InputError(f"{name} must be one series of numbers, not of shape {array.shape}")
    dtype = _TYPES.get(array.dtype.str[1:], "f8")
    array = np.ascontiguousarray(array.reshape(-1), dtype=dtype)
    return array if array.flags.aligned else array.copy()


def extremes(series: NDArray[Any], name: str) -> tuple[float, float] | None:
    """The least and greatest value, or None if there is none. NaN and infinity are refused."""
    try:
        return signal.extremes(series)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def check_interval(dt: float) -> None:
    """Refuse a sample interval that is no length of time."""
    if not 0 < dt < math.inf:
        raise InputError(f"dt must be a positive number of seconds, not {dt}")
