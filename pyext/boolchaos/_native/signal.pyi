from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "SOURCE_DIGEST",
    "bin_symbols",
    "extremes",
    "lagged_nmi",
    "neighbour_means",
    "nmi",
    "nmi_matrix",
    "overlaps",
    "scaled_widths",
    "summed_power",
    "whole_widths",
]

# A contiguous 1-D array of int8, int16, float32 or float64.
_Samples: TypeAlias = NDArray[Any]

SOURCE_DIGEST: str

def extremes(samples: _Samples) -> tuple[float, float] | None: ...
def whole_widths(
    samples: _Samples, lower: float, upper: float
) -> tuple[NDArray[np.uint32], int, bool]: ...
def scaled_widths(
    samples: _Samples, lower: float, upper: float, unit: float, interpolate: bool
) -> tuple[NDArray[np.float64], int, bool]: ...
def bin_symbols(series: _Samples, bins: int) -> NDArray[np.uint8]: ...
def nmi(a: _Samples, b: _Samples, bins: int) -> float: ...
def lagged_nmi(
    series: _Samples, lags: int, bins: int, threads: int | None
) -> NDArray[np.float64]: ...
def nmi_matrix(
    series: Sequence[_Samples], bins: int, threads: int | None
) -> NDArray[np.float64]: ...
def summed_power(
    samples: _Samples, mean: float, window: NDArray[np.float64]
) -> NDArray[np.float64]: ...

# `pool` holds three successive values per triple.
def neighbour_means(
    values: NDArray[np.float64], pool: NDArray[np.float64], radius: float
) -> NDArray[np.float64]: ...
def overlaps(a: NDArray[np.uint32], b: NDArray[np.uint32], reach: int) -> NDArray[np.int64]: ...
