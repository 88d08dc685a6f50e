"""Check the library's arguments and convert them for the kernels.

A bad argument raises a ValueError that names it.
"""

import math
import warnings
from collections.abc import Mapping
from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos.errors import InputError

# For each NumPy type, the narrowest kernel type that holds all its values. Others become float64.
_NARROW = {"b1": "i1", "i1": "i1", "u1": "i2", "i2": "i2", "u2": "f4", "f2": "f4", "f4": "f4"}


def as_whole(value: int, name: str, minimum: int, maximum: int = 2**63 - 1) -> int:
    """Return `value` as an int from `minimum` to `maximum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value < minimum:
        raise InputError(f"{name} must be a whole number, {minimum:,} or more, not {value!r}")
    if value > maximum:
        raise InputError(f"{name} must be {maximum:,} or less, not {value:,}")
    return int(value)


def as_real(value: float, name: str) -> float:
    """Return `value` as a finite float."""
    with suppress(TypeError, ValueError, OverflowError):
        if np.ndim(value) == 0 and not np.iscomplexobj(value) and math.isfinite(value):
            return float(value)
    raise InputError(f"{name} must be a finite number, not {value!r}")


def as_interval(dt: float) -> float:
    """Return the time between samples, which must be positive."""
    if (seconds := as_real(dt, "dt")) <= 0:
        raise InputError(f"dt must be a positive number of seconds, not {dt}")
    return seconds


def as_seed(seed: int) -> int:
    """Return a random seed, which must fit in 64 bits."""
    return as_whole(seed, "seed", 0, 2**64 - 1)


def as_threads(threads: int | None) -> int | None:
    """Return a number of threads. None stands for one thread per core."""
    return None if threads is None else as_whole(threads, "threads", 1)


def as_array(values: ArrayLike, name: str, types: Mapping[str, str] = {}) -> NDArray[Any]:
    """Return `values` in C order, as float64 unless `types` maps their type to another.

    The values are copied only if they have to be.
    """
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise InputError(f"{name} has masked values; fill them or leave them out")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be an array of numbers, not a ragged list") from None
    if array.dtype.kind not in "biuf":
        found = type(values).__name__ if array.ndim == 0 else f"of type {array.dtype}"
        raise InputError(f"{name} must be an array of real numbers, not {found}")
    return np.require(array, types.get(array.dtype.str[1:], "f8"), ["C", "A"])


def as_series(values: ArrayLike, name: str) -> NDArray[Any]:
    """Return `values` as 1-D int8, int16, float32 or float64. One row or column is accepted."""
    array = as_array(values, name, _NARROW)
    if array.ndim == 0 or sum(side != 1 for side in array.shape) > 1:
        raise InputError(f"{name} must be one series of numbers, not of shape {array.shape}")
    return array.reshape(-1)


def as_series_rows(array: NDArray[Any], name: str, axis: int) -> NDArray[Any]:
    """Return a view of a 2-D `array` with one series per row. Time runs along its `axis`.

    More series than samples usually means that the array is transposed, so this warns the caller
    of the public function that calls it.
    """
    if isinstance(axis, bool) or not isinstance(axis, Integral) or not -2 <= axis <= 1:
        raise InputError(f"axis must be 0 or 1, the axis along which time runs, not {axis!r}")
    if array.ndim != 2:
        raise InputError(f"{name} must be a 2-D array, not of shape {array.shape}")
    time_axis = int(axis) % 2
    rows = array if time_axis == 1 else array.T
    series, samples = rows.shape
    if series > samples:
        warnings.warn(
            f"{name} is read as {series:,} series of only {samples:,} samples each; if time runs "
            f"along the other axis, pass axis={1 - time_axis}",
            stacklevel=3,
        )
    return rows
