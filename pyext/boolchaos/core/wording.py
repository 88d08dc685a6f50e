"""Phrases and units that the analyses' warnings, remarks and figures share."""

import math
from collections.abc import Iterable
from typing import Literal

# Tables give times in this unit, and rates and frequencies in its inverse.
TimeUnit = Literal["s", "sample"]

_PREFIXES = ("p", "n", "µ", "m", "", "k", "M", "G", "T")


def time_base(dt: float | None) -> tuple[float, TimeUnit]:
    """Return the duration of a sample, and its unit."""
    return (1.0, "sample") if dt is None else (dt, "s")


def name_nodes(nodes: Iterable[int], max_ranges: int = 12) -> str:
    """Name nodes as in "node 3" or "nodes 1–4, 9". After `max_ranges`, the rest are counted."""
    ordered = sorted(set(nodes))
    ranges: list[list[int]] = []
    for node in ordered:
        if ranges and node == ranges[-1][-1] + 1:
            ranges[-1].append(node)
        else:
            ranges.append([node])
    named = ", ".join(
        f"{members[0]}–{members[-1]}" if len(members) > 1 else str(members[0])
        for members in ranges[:max_ranges]
    )
    unnamed = sum(map(len, ranges[max_ranges:]))
    noun = "nodes" if len(ordered) > 1 else "node"
    return f"{noun} {named}" + (f" and {unnamed:,} more" if unnamed else "")


def counted(count: int, noun: str) -> str:
    """Return a phrase such as "1 pair" or "662,976 pairs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    """Join one or more items, as in "a, b and c"."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def scaled(typical: float, unit: str, time_unit: str = "s") -> tuple[float, str]:
    """Return a divisor for values near `typical` and the resulting unit, such as (1e6, "MHz").

    Without a time base, a time ("s") is in samples and anything else is per sample.
    """
    if time_unit == "sample":
        return 1.0, "samples" if unit == "s" else "per sample"
    thousands = min(max(math.floor(math.log10(typical) / 3), -4), 4) if typical > 0 else 0
    return 1000.0**thousands, _PREFIXES[thousands + 4] + unit


def quantity(value: float, unit: str, time_unit: str = "s", spread: float | None = None) -> str:
    """Return a phrase such as "555 MHz" or "555 ± 16.8 MHz"."""
    factor, name = scaled(value, unit, time_unit)
    error = "" if spread is None else f" ± {spread / factor:.3g}"
    return f"{value / factor:.4g}{error} {name}"


def main_unit(units: Iterable[str]) -> TimeUnit:
    """Return the unit in which nodes are compared: seconds, unless no node has a time base."""
    return "sample" if set(units) == {"sample"} else "s"
