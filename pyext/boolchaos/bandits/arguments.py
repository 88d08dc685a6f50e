"""Checks of what callers pass, so that a mistake is a ValueError that names the argument."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos.errors import InputError


def whole(name: str, value: int, low: int, high: int) -> int:
    """`value` as an int from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= value <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}")
    return int(value)


def as_seed(seed: int) -> int:
    """A seed of 64 bits."""
    return whole("seed", seed, 0, 2**64 - 1)


def reals(name: str, values: ArrayLike, *, keep_single: bool = False) -> NDArray[Any]:
    """`values` as float64 in C order, or float32 if so given and wanted; copied only if need be."""
    array = np.asarray(values)
    masked = isinstance(values, np.ma.MaskedArray) and values.mask.any()
    if array.dtype.kind not in "biuf" or masked:
        raise InputError(f"{name} must be real numbers, with none missing")
    single = keep_single and array.dtype == np.float32
    return np.require(array, np.float32 if single else np.float64, ["C", "A"])
