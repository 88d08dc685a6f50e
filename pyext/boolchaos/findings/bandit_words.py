"""Names and numbers as the report and the figures write them."""

from collections.abc import Iterable

POLICIES = {"tow": "Tug-of-war", "ucb1_tuned": "UCB1-tuned", "thompson": "Thompson sampling"}


def listed(items: Iterable[object]) -> str:
    """`a, b and c`."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def span(low: float | None, high: float | None, form: str = ".2f") -> str:
    """An interval, which may lack an end."""
    if low is None:
        return "no interval"
    return f"{low:{form}} or more" if high is None else f"{low:{form}}–{high:{form}}"


def estimate(value: float | None, low: float | None, high: float | None, form: str = ".2f") -> str:
    """`1.02 (0.98–1.07)`."""
    return "not reached" if value is None else f"{value:{form}} ({span(low, high, form)})"
