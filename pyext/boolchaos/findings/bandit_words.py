"""Format lists and intervals for the sentences of the report."""

from collections.abc import Iterable


def listed(items: Iterable[object]) -> str:
    """Join items as in "a, b and c"."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def span(low: float | None, high: float | None, form: str = ".2f") -> str:
    """Format an interval as in "0.98–1.07". A missing bound is described in words."""
    if low is None:
        return "no interval"
    return f"{low:{form}} or more" if high is None else f"{low:{form}}–{high:{form}}"


def estimate(value: float | None, low: float | None, high: float | None, form: str = ".2f") -> str:
    """Format a value and its interval as in "1.02 (0.98–1.07)"."""
    return "not reached" if value is None else f"{value:{form}} ({span(low, high, form)})"
