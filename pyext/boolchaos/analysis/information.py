"""Normalised mutual information (NMI) for any series.

The NMI is the mutual information of two series, divided by the smaller of their two entropies.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import signal
from boolchaos.analysis.series import value_range
from boolchaos.core.arguments import as_array, as_series, as_series_rows, as_threads, as_whole
from boolchaos.errors import InputError


def _undefined_nmi(named: dict[str, NDArray[Any]], context: str) -> InputError:
    """Return an error that says why these series have no NMI.

    If none is empty or constant, only the compared part is at fault. `context` describes that part.
    """
    for name, series in named.items():
        limits = value_range(series, name)
        if limits is None:
            return InputError(f"{name} is empty, so it has no NMI")
        if limits[0] == limits[1]:
            return InputError(f"{name} is constant, so it has no NMI")
    return InputError(f"the NMI is undefined: {context}, all values of one series fall in one bin")


def nmi(a: ArrayLike, b: ArrayLike, bins: int = 32) -> float:
    """Return the normalised mutual information (NMI) of two series, compared index by index.

    The NMI is the mutual information divided by the smaller of the two entropies. Finite series
    show some NMI even when they are independent. To see how much, shuffle one of them.

    Parameters
    ----------
    a, b : array_like
        Two series of real numbers. Each is binned over its own range, and the longer one is then
        cut to the length of the shorter.
    bins : int, default 32
        The number of equal-width bins per series, from 2 to 256.

    Returns
    -------
    float
        The NMI: 0 if the series are independent, and 1 if one determines the other.

    Raises
    ------
    ValueError
        If a series is empty, constant or not finite, or if `bins` is invalid.

    Examples
    --------
    >>> import boolchaos
    >>> boolchaos.nmi([1, 2, 3, 4], [8, 6, 4, 2])
    1.0
    >>> boolchaos.nmi([0, 0, 1, 1], [0, 1, 0, 1])
    0.0
    """
    first, second = as_series(a, "a"), as_series(b, "b")
    value = signal.nmi(first, second, as_whole(bins, "bins", 2))
    if math.isnan(value):
        raise _undefined_nmi({"a": first, "b": second}, "with a and b cut to the shorter length")
    return value


def nmi_matrix(
    series: Iterable[ArrayLike], bins: int = 32, threads: int | None = None, *, axis: int = 1
) -> NDArray[np.float64]:
    """Return the normalised mutual information (NMI) of every pair of series.

    Parameters
    ----------
    series : 2-D array or iterable of array_like
        The series, by default one per row. The series in a list may differ in length.
    bins : int, default 32
        The number of equal-width bins per series, from 2 to 256.
    threads : int, optional
        The number of threads, by default one per core. It does not change the result.
    axis : int, default 1
        The axis along which time runs. Pass 0 for one series per column, which is the layout
        that `tug_of_war` takes by default.

    Returns
    -------
    ndarray of float64
        A symmetric matrix with ones on its diagonal. Entry (i, j) is `nmi` of series i and j.

    Raises
    ------
    ValueError
        If a series is empty, constant or not finite, or if an argument is invalid.

    Warns
    -----
    UserWarning
        If a 2-D array has more series than samples, which usually means that `axis` is wrong. If
        that shape is intended, pass a list of the series instead.

    Examples
    --------
    >>> import numpy as np
    >>> import boolchaos
    >>> rows = np.array([[0, 0, 1, 1], [5, 5, 2, 2], [0, 1, 0, 1]])
    >>> boolchaos.nmi_matrix(rows).round(3).tolist()
    [[1.0, 1.0, 0.0], [1.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
    >>> boolchaos.nmi_matrix(rows.T, axis=0).shape
    (3, 3)
    """
    if not np.iterable(series):
        raise InputError(f"series must be a sequence of 1-D arrays, not {series!r}")
    bins, threads = as_whole(bins, "bins", 2), as_threads(threads)
    if isinstance(series, np.ndarray) and series.ndim == 2:
        series = as_series_rows(series, "series", axis)
    elif as_whole(axis, "axis", -2, 1) in (0, -2):
        # Only a rectangular table has columns. With time along axis 1, a list may be ragged.
        series = as_series_rows(as_array(cast("ArrayLike", series), "series"), "series", axis)
    arrays = [as_series(values, f"series {index}") for index, values in enumerate(series)]
    matrix = signal.nmi_matrix(arrays, bins, threads).reshape(len(arrays), len(arrays))
    if np.isnan(matrix).any():
        pair = np.argwhere(np.isnan(matrix))[0]
        named = {f"series {index}": arrays[index] for index in pair}
        raise _undefined_nmi(named, f"with {' and '.join(named)} cut to the shorter length")
    return matrix


def lagged_nmi(
    series: ArrayLike, lags: int = 100, bins: int = 32, threads: int | None = None
) -> NDArray[np.float64]:
    """Return the normalised mutual information (NMI) of a series with its own later values.

    Parameters
    ----------
    series : array_like
        One series of real numbers. It is binned once, over its whole range.
    lags : int, default 100
        The maximum lag, in steps of the series. It must not exceed the series' length minus 2.
    bins : int, default 32
        The number of equal-width bins, from 2 to 256.
    threads : int, optional
        The number of threads, by default one per core. It does not change the result.

    Returns
    -------
    ndarray of float64
        The NMI at the lags 1, 2, ..., `lags`.

    Raises
    ------
    ValueError
        If the series is too short, constant or not finite, or if an argument is invalid.

    Examples
    --------
    >>> import boolchaos
    >>> boolchaos.lagged_nmi([0, 0, 1, 1] * 500, lags=4).round(3).tolist()
    [0.0, 1.0, 0.0, 1.0]
    """
    array, lags = as_series(series, "series"), as_whole(lags, "lags", 1)
    if lags > len(array) - 2:
        raise InputError(
            f"lags must be from 1 to the series' length minus 2; it is {lags}, "
            f"and the series has {len(array)} values"
        )
    values = signal.lagged_nmi(array, lags, as_whole(bins, "bins", 2), as_threads(threads))
    if np.isnan(values).any():
        raise _undefined_nmi({"series": array}, f"at lag {np.isnan(values).argmax() + 1}")
    return values
