"""Map the clockless part of a design to LUTs: the lattice and its two multiplexer trees."""

from collections.abc import Callable
from functools import cache
from math import ceil
from typing import NamedTuple

from boolchaos.lattice.network import Network

LUT_INPUTS = 4
TREES = ("a", "b")


class Cell(NamedTuple):
    """One LUT. It reads the cells named in `inputs`, and then the `control` signal, if any."""

    module: str
    name: str
    inputs: tuple[str, ...]
    control: str | None
    mask: int


def mask_of(function: Callable[..., int]) -> int:
    """Return the LUT mask of `function(a, b, c, d)`. Bit a + 2b + 4c + 8d holds its value."""
    rows = range(1 << LUT_INPUTS)
    return sum((function(*(row >> i & 1 for i in range(LUT_INPUTS))) & 1) << row for row in rows)


@cache
def gate_mask(fan_in: int, *, xnor: bool, gated: bool) -> int:
    """Return the LUT mask of an XOR or XNOR of the first `fan_in` inputs.

    If `gated` is true, the next input is an enable: the output is low while the enable is low.
    """

    def output(*bits: int) -> int:
        if gated and not bits[fan_in]:
            return 0
        parity = sum(bits[:fan_in]) % 2
        return 1 - parity if xnor else parity

    return mask_of(output)


_MULTIPLEXER = mask_of(lambda a, b, select, _: not (b if select else a))
_INVERTER = mask_of(lambda a, *_: not a)


def node_name(node: int) -> str:
    """Return the cell name of a node, given its index from 0."""
    return f"n{node + 1}"


def is_free_running(network: Network) -> bool:
    """Return whether any node uses all LUT inputs. In that case, no node gets an enable."""
    return max(map(len, network.inputs)) == LUT_INPUTS


def stage_count(nodes: int) -> int:
    """Return the number of stages in a multiplexer tree, which is one per selection bit."""
    return (nodes - 1).bit_length()


def cell_count(nodes: int) -> int:
    """Return the number of LUTs that `build_cells` makes for this number of nodes."""
    stages = stage_count(nodes)
    tree = sum(ceil(nodes / (1 << stage)) for stage in range(1, stages + 1)) + stages % 2
    return nodes + len(TREES) * tree


def build_cells(network: Network, trees: tuple[str, ...] = TREES) -> list[Cell]:
    """Return all cells: first the nodes in order, then each tree from its leaves to its root."""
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
    return cells + [cell for tree in trees for cell in _tree(tree, leaves)]


def _tree(tree: str, leaves: list[str]) -> list[Cell]:
    stages = stage_count(len(leaves))
    cells: list[Cell] = []
    below = leaves
    # A signal without a partner passes through an inverter, so that every node goes through the
    # same number of LUTs. If the number of stages is odd, a final inverter makes that number even.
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
