"""The range of a series."""

from typing import Any

from numpy.typing import NDArray

from boolchaos._native import signal
from boolchaos.errors import InputError


def extremes(series: NDArray[Any], name: str) -> tuple[float, float] | None:
    """The least and greatest value, or None if there is none. NaN and infinity are refused."""
    try:
        return signal.extremes(series)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
