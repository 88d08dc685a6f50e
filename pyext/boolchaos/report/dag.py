"""Lay out the graph of rules from left to right, so that the report needs no Graphviz."""

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean

# Sizes are in pixels.
_BOX_HEIGHT, _ROW_HEIGHT, _COLUMN_GAP = 22, 32, 30
_LETTER_WIDTH, _PADDING = 6.7, 14
_ORDERING_SWEEPS = 4


@dataclass(frozen=True)
class Box:
    """A rectangle, in pixels. `x` is its left edge and `y` is its vertical centre."""

    x: float
    y: float
    width: float
    height: float = _BOX_HEIGHT


@dataclass(frozen=True)
class Drawing:
    """The layout of the graph.

    Each rule has a box. A link that crosses a column gets an empty box there, called a lane.
    `links` join the boxes and lanes of neighbouring columns.
    """

    boxes: dict[str, Box]
    lanes: list[Box]
    links: list[tuple[Box, Box]]
    width: float
    height: float


def direct_parents(parents: Mapping[str, set[str]]) -> dict[str, set[str]]:
    """Return the rules in topological order, without the links that a longer path implies."""
    ancestors: dict[str, set[str]] = {}
    direct = {}
    in_order = {rule: sorted(parents[rule]) for rule in sorted(parents)}
    for rule in TopologicalSorter(in_order).static_order():
        implied = set().union(*(ancestors[parent] for parent in parents[rule]))
        ancestors[rule] = implied | parents[rule]
        direct[rule] = parents[rule] - implied
    return direct


def _columns(direct: Mapping[str, set[str]]) -> dict[str, int]:
    """Return the column of each rule, which is the one after its rightmost parent.

    A rule with no parent goes in the column before its leftmost child.
    """
    column: dict[str, int] = {}
    for rule, before in direct.items():
        column[rule] = max((column[parent] + 1 for parent in before), default=0)
    for rule in (rule for rule, before in direct.items() if not before):
        column[rule] = min((column[r] - 1 for r in direct if rule in direct[r]), default=0)
    return column


def lay_out(parents: Mapping[str, set[str]]) -> Drawing:
    """Place the rules in columns, and order each column so that linked boxes are close."""
    direct = direct_parents(parents)
    column = _columns(direct)
    steps: set[tuple[str, str]] = set()
    for rule, before in direct.items():
        for parent in before:
            lanes = {f"{parent} {n}": n for n in range(column[parent] + 1, column[rule])}
            column |= lanes
            steps.update(pairwise([parent, *lanes, rule]))
    columns = [sorted(k for k in column if column[k] == n) for n in sorted(set(column.values()))]
    near = {key: {end for step in steps if key in step for end in step} | {key} for key in column}

    height = _ROW_HEIGHT * max(map(len, columns), default=1)
    y = dict.fromkeys(column, height / 2)
    for keys in columns * _ORDERING_SWEEPS:
        keys.sort(key=lambda key: fmean(sorted(y[other] for other in near[key] - {key} or {key})))
        y.update({key: height * (n + 0.5) / len(keys) for n, key in enumerate(keys)})

    places, x = {}, 1.0
    for keys in columns:
        width = _LETTER_WIDTH * max(len(key) for key in keys if key in direct) + _PADDING
        places.update({key: Box(x, y[key], width) for key in keys})
        x += width + _COLUMN_GAP
    return Drawing(
        boxes={rule: places[rule] for rule in direct},
        lanes=[place for key, place in places.items() if key not in direct],
        links=[(places[left], places[right]) for left, right in sorted(steps)],
        width=x - _COLUMN_GAP + 1,
        height=height,
    )
