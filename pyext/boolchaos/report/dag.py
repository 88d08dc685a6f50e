"""Lays out the graph of rules from left to right, for the report to draw without Graphviz."""

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
from statistics import fmean

_BOX_HEIGHT, _ROW, _GAP = 22, 30, 44
_LETTER, _PADDING = 6.7, 14
_ORDERING_SWEEPS = 4


@dataclass(frozen=True)
class Box:
    """A rule's place, in pixels; `y` is its middle."""

    x: float
    y: float
    width: float
    height: float = _BOX_HEIGHT


@dataclass(frozen=True)
class Drawing:
    """Boxes by rule, and the links between them."""

    boxes: dict[str, Box]
    links: list[tuple[Box, Box]]
    width: float
    height: float


def direct_parents(parents: Mapping[str, set[str]]) -> dict[str, set[str]]:
    """Drop each link that a longer path implies. The result is in topological order."""
    ancestors: dict[str, set[str]] = {}
    direct = {}
    in_order = {rule: sorted(parents[rule]) for rule in sorted(parents)}
    for rule in TopologicalSorter(in_order).static_order():
        implied = set().union(*(ancestors[parent] for parent in parents[rule]))
        ancestors[rule] = implied | parents[rule]
        direct[rule] = parents[rule] - implied
    return direct


def lay_out(parents: Mapping[str, set[str]]) -> Drawing:
    """Place each rule one column right of its last parent, and near its neighbours."""
    direct = direct_parents(parents)
    depth: dict[str, int] = {}
    for rule, before in direct.items():
        depth[rule] = max((depth[parent] + 1 for parent in before), default=0)
    columns = [[rule for rule in depth if depth[rule] == n] for n in sorted(set(depth.values()))]
    near = {rule: direct[rule] | {r for r in direct if rule in direct[r]} for rule in direct}

    height = _ROW * max(map(len, columns), default=1)
    y = dict.fromkeys(direct, height / 2)
    for column in columns * _ORDERING_SWEEPS:
        column.sort(key=lambda rule: fmean(sorted(y[other] for other in near[rule] or {rule})))
        y.update({rule: height * (n + 0.5) / len(column) for n, rule in enumerate(column)})

    boxes, x = {}, 1.0
    for column in columns:
        width = _LETTER * max(map(len, column)) + _PADDING
        boxes.update({rule: Box(x, y[rule], width) for rule in column})
        x += width + _GAP
    links = [(boxes[parent], boxes[rule]) for rule in direct for parent in sorted(direct[rule])]
    return Drawing(boxes, links, x - _GAP + 1, height)
