"""Normalised mutual information: I / min(H, H), 0 if independent and 1 if one fixes the other."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import signal
from boolchaos.analysis.extremes import extremes
from boolchaos.core.arguments import as_series, as_threads, as_whole
from boolchaos.errors import InputError


def _refuse(named: dict[str, NDArray[Any]], cut: str) -> InputError:
    """Say why these series have no NMI; `cut` is the reason if each would do as a whole."""
    for name, series in named.items():
        found = extremes(series, name)
        if found is None or found[0] == found[1]:
            return InputError(f"{name} is {'constant' if found else 'empty'}, so it has no NMI")
    return InputError(f"no NMI: {cut}, all values of one side fall in one bin")


def nmi(a: ArrayLike, b: ArrayLike, bins: int = 32) -> float:
    """The NMI of two series, compared index by index.

    Each gets `bins` equal bins over its own range, and the longer is then cut to the shorter.
    Finite series show some NMI even when independent: shuffle one to see how much.

    >>> nmi([1, 2, 3, 4], [8, 6, 4, 2]), nmi([0, 0, 1, 1], [0, 1, 0, 1])
    (1.0, 0.0)
    """
    first, second = as_series(a, "a"), as_series(b, "b")
    value = signal.nmi(first, second, as_whole(bins, "bins", 2))
    if math.isnan(value):
        raise _refuse({"a": first, "b": second}, "with a and b cut to the shorter length")
    return value


def nmi_matrix(
    series: Iterable[ArrayLike], bins: int = 32, threads: int | None = None
) -> NDArray[np.float64]:
    """`nmi` of every two of `series`, which may differ in length: symmetric, with a diagonal of 1.

    `threads` defaults to one a core, and does not change the result.
    """
    if not np.iterable(series):
        raise InputError(f"series must be a sequence of 1-D arrays, not {series!r}")
    bins, threads = as_whole(bins, "bins", 2), as_threads(threads)
    arrays = [as_series(values, f"series {index}") for index, values in enumerate(series)]
    matrix = signal.nmi_matrix(arrays, bins, threads).reshape(len(arrays), len(arrays))
    if np.isnan(matrix).any():
        pair = np.argwhere(np.isnan(matrix))[0]
        named = {f"series {index}": arrays[index] for index in pair}
        raise _refuse(named, f"with {' and '.join(named)} cut to the shorter length")
    return matrix


def lagged_nmi(
    series: ArrayLike, lags: int = 100, bins: int = 32, threads: int | None = None
) -> NDArray[np.float64]:
    """The NMI of a series with itself 1, 2, … `lags` steps later. It is binned once, as a whole.

    >>> lagged_nmi([0, 0, 1, 1] * 500, lags=4).round(3).tolist()
    [0.0, 1.0, 0.0, 1.0]
    """
    array, lags = as_series(series, "series"), as_whole(lags, "lags", 1)
    if lags > len(array) - 2:
        raise InputError(
            f"lags must be from 1 to the series' length less 2; it is {lags}, "
            f"and the series has {len(array)} values"
        )
    values = signal.lagged_nmi(array, lags, as_whole(bins, "bins", 2), as_threads(threads))
    if np.isnan(values).any():
        raise _refuse({"series": array}, f"at lag {np.isnan(values).argmax() + 1}")
    return values
