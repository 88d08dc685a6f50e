"""Format intervals and comparisons for the sentences of the report."""

import polars as pl

INDISTINGUISHABLE = "cannot be distinguished from"


def span(low: float | None, high: float | None, form: str = ".2f") -> str:
    """Format an interval as in "0.98–1.07". A missing bound is described in words."""
    if low is None:
        return "no interval"
    return f"{low:{form}} or more" if high is None else f"{low:{form}}–{high:{form}}"


def estimate(value: float | None, low: float | None, high: float | None, form: str = ".2f") -> str:
    """Format a value and its interval as in "1.02 (0.98–1.07)"."""
    return "not reached" if value is None else f"{value:{form}} ({span(low, high, form)})"


def outcome(low: float | None, high: float | None) -> str:
    """Call a policy better or worse only if the interval of its regret ratio excludes 1."""
    if low is not None and low > 1:
        return "did worse than"
    return "did better than" if high is not None and high < 1 else INDISTINGUISHABLE


def at_an_end(sweep: pl.DataFrame, parameter: str) -> list[int]:
    """Return the sizes at which the best value is the lowest or the highest that was tried."""
    value = pl.col(parameter)
    is_at_end = (value == value.min().over("arms")) | (value == value.max().over("arms"))
    return sweep.filter("best", is_at_end)["arms"].to_list()
