"""The clockless part of a design as LUTs: the lattice and its two multiplexer trees."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from boolchaos.lattice.network import Network

LUT_INPUTS = 4
TREES = ("a", "b")


class Cell(NamedTuple):
    """One LUT. Its inputs are other cells, by name, and then the controller's signal if any."""

    module: str
    name: str
    inputs: tuple[str, ...]
    control: str | None
    mask: int


def mask_of(function: Callable[..., int]) -> int:
    """The LUT mask of `function(a, b, c, d)`: its value is bit a + 2b + 4c + 8d."""
    rows = range(1 << LUT_INPUTS)
    return sum((function(*(row >> i & 1 for i in range(LUT_INPUTS))) & 1) << row for row in rows)


@cache
def gate_mask(fan_in: int, *, xnor: bool, gated: bool) -> int:
    """XOR or XNOR of the first inputs, held low by a low on the next one if `gated`."""
    return mask_of(lambda *bits: (sum(bits[:fan_in]) + xnor) & (bits[fan_in] if gated else 1))


_MULTIPLEXER = mask_of(lambda a, b, select, _: not (b if select else a))
_INVERTER = mask_of(lambda a, *_: not a)


def node_name(node: int) -> str:
    """The cell of a node whose index counts from 0."""
    return f"n{node + 1}"


def is_free_running(network: Network) -> bool:
    """Whether some node has no input left for an enable. Then none gets one."""
    return max(map(len, network.inputs)) == LUT_INPUTS


def stage_count(nodes: int) -> int:
    """The stages of a tree, one for each bit of its selection."""
    return (nodes - 1).bit_length()


def cell_count(nodes: int) -> int:
    """The LUTs that `build_cells` makes for this many nodes."""
    stages = stage_count(nodes)
    tree = sum(-(-nodes >> stage) for stage in range(1, stages + 1)) + stages % 2
    return nodes + len(TREES) * tree


def build_cells(network: Network) -> list[Cell]:
    """The nodes in order, then each tree from its leaves to its root."""
    gated = not is_free_running(network)
    cells = [
        Cell(
            "lattice",
            node_name(node),
            tuple(map(node_name, inputs)),
            "enable" if gated else None,
            gate_mask(len(inputs), xnor=network.xnor[node], gated=gated),
        )
        for node, inputs in enumerate(network.inputs)
    ]
    leaves = [cell.name for cell in cells]
    return cells + [cell for tree in TREES for cell in _tree(tree, leaves)]


def _tree(tree: str, leaves: list[str]) -> list[Cell]:
    stages = stage_count(len(leaves))
    cells: list[Cell] = []
    below = leaves
    # A signal with no partner passes through an inverter, so every node meets as many LUTs, and
    # an even number. That holds for the root too, after an odd number of stages.
    for stage in range(stages + stages % 2):
        pairs = [tuple(below[start : start + 2]) for start in range(0, len(below), 2)]
        below = [f"{tree}{stage + 1}_{number + 1}" for number in range(len(pairs))]
        cells += [
            Cell(f"mux_{tree}", name, pair, f"select_{tree}[{stage}]", _MULTIPLEXER)
            if len(pair) == 2
            else Cell(f"mux_{tree}", name, pair, None, _INVERTER)
            for name, pair in zip(below, pairs, strict=True)
        ]
    return cells
