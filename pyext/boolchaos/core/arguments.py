"""What callers pass, made fit for the kernels. A mistake is a ValueError that names it."""

import math
from collections.abc import Mapping
from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos.errors import InputError

# By kind and size, the narrowest type of the kernels that holds every value; else float64.
_NARROW = {"b1": "i1", "i1": "i1", "u1": "i2", "i2": "i2", "u2": "f4", "f2": "f4", "f4": "f4"}


def as_whole(value: int, name: str, least: int, most: int = 2**63 - 1) -> int:
    """`value` as an int from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} must be a whole number, {least:,} or more, not {value!r}")
    if value > most:
        raise InputError(f"{name} must be {most:,} or less, not {value:,}")
    return int(value)


def as_real(value: float, name: str) -> float:
    """`value` as a finite float."""
    with suppress(TypeError, ValueError, OverflowError):
        if np.ndim(value) == 0 and not np.iscomplexobj(value) and math.isfinite(value):
            return float(value)
    raise InputError(f"{name} must be a finite number, not {value!r}")


def as_interval(dt: float) -> float:
    """The time between samples."""
    if (seconds := as_real(dt, "dt")) <= 0:
        raise InputError(f"dt must be a positive number of seconds, not {dt}")
    return seconds


def as_seed(seed: int) -> int:
    """A seed of 64 bits."""
    return as_whole(seed, "seed", 0, 2**64 - 1)


def as_threads(threads: int | None) -> int | None:
    """A number of threads, or None for one a core."""
    return None if threads is None else as_whole(threads, "threads", 1)


def as_array(values: ArrayLike, name: str, types: Mapping[str, str] = {}) -> NDArray[Any]:
    """`values` in C order, as float64 or as `types` maps their type; copied only if need be."""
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
    """`values` as 1-D int8, int16, float32 or float64. A single row or column will do."""
    array = as_array(values, name, _NARROW)
    if array.ndim == 0 or sum(side != 1 for side in array.shape) > 1:
        raise InputError(f"{name} must be one series of numbers, not of shape {array.shape}")
    return array.reshape(-1)
