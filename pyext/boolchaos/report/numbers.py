"""Write the numbers of a claim with as many digits as their precision supports."""

import math

from boolchaos.findings.model import Finding

_DIGITS_WITHOUT_INTERVAL = 3
_MAX_DIGITS = 5


def _with_unit(number: str, unit: str) -> str:
    # The space does not break, so that a unit stays with its number.
    return f"{number}\N{NO-BREAK SPACE}{unit}" if unit not in ("", "%") else number + unit


def _decimals(value: float, low: float, high: float) -> int | None:
    """Return the decimal place of the uncertainty's first digit, or of its second after a 1 or 2.

    The uncertainty is the distance to the nearer end of the interval. Return None if there is none.
    """
    distances = [abs(end - value) for end in (low, high) if math.isfinite(end) and end != value]
    if not distances:
        return None
    decimals = -math.floor(math.log10(min(distances) / 3))
    if value:
        decimals = min(decimals, _MAX_DIGITS - 1 - math.floor(math.log10(abs(value))))
    return decimals


def _rounded(value: float, decimals: int | None) -> str:
    if decimals is None:
        return f"{float(f'{value:.{_DIGITS_WITHOUT_INTERVAL}g}'):z,g}"
    return f"{round(value, decimals):z,.{max(decimals, 0)}f}"


def stated(value: float, unit: str) -> str:
    """Return one of the paper's values, with all of its digits."""
    if unit == "yes/no":
        return "yes" if value else "no"
    return _with_unit(f"{value:g}", unit)


def measured(finding: Finding, unit: str) -> tuple[str, str]:
    """Return a finding's value and its interval. The interval is empty if there is none."""
    value, interval = finding.value, finding.interval
    if value is None or interval is None or not math.isfinite(value):
        return "none", ""
    if unit == "yes/no":
        return stated(value, unit), ""
    decimals = _decimals(value, *interval)
    low, high = (_rounded(end, decimals) if math.isfinite(end) else None for end in interval)
    if low and high:
        ends = f"{low} to {high}" if decimals is not None else ""
    else:
        ends = f"at least {low}" if low else f"at most {high}" if high else ""
    return _with_unit(_rounded(value, decimals), unit), ends
