"""A fixed place for every cell.

Each cell gets an ideal point in the unit square: a node from its site on the folded torus, a
multiplexer cell midway between its inputs. Halving the cells and the blocks together then gives
each cell a LUT near its point, at any size and any filling.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import ceil, sqrt
from typing import NamedTuple

from boolchaos.errors import InputError
from boolchaos.fpga.board import Area, Board
from boolchaos.fpga.circuit import Cell, cell_count, node_name
from boolchaos.fpga.crowding import MAX_INPUTS, Block, relieve
from boolchaos.fpga.toolchains import TOOLCHAINS
from boolchaos.lattice.graph import sites
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings

_Point = tuple[float, float]


class Place(NamedTuple):
    """A LUT of the chip."""

    x: int
    y: int
    slot: int


def capacity(board: Board) -> int:
    """The LUTs in the board's usable area."""
    return len(board.area.columns) * len(board.area.rows) * len(TOOLCHAINS[board.toolchain].slots)


def misfit(lattice: LatticeSettings, board: Board) -> str | None:
    """Why the design does not fit the board, with the numbers; None if it does."""
    needed, usable = cell_count(lattice.nodes), capacity(board)
    if needed <= usable:
        return None
    most = next((nodes for nodes in range(usable, 1, -1) if cell_count(nodes) <= usable), 0)
    return (
        f"the design does not fit the {board.name}: {lattice.nodes:,} nodes and their "
        f"{needed - lattice.nodes:,} multiplexer cells take {needed:,} LUTs, but the usable area "
        f"has {usable:,}, enough for {most:,} nodes"
    )


def place(
    lattice: LatticeSettings, network: Network, cells: Sequence[Cell], board: Board
) -> dict[str, Place]:
    """The place of each cell, by name. A cell must follow its inputs, unless it is a node."""
    if reason := misfit(lattice, board):
        raise InputError(reason)
    slots = TOOLCHAINS[board.toolchain].slots
    sides = sorted((lattice.rows, lattice.cols))
    columns, rows = _window(board.area, ceil(len(cells) / len(slots)), sides[0] / sides[1])
    # The copies stand in strips, as many to a strip as keeps each nearest to its own shape.
    per_strip = max(1, round(sqrt(lattice.copies * len(rows) / len(columns) * sides[1] / sides[0])))

    points = dict(_node_points(lattice, network, per_strip))
    for cell in cells[lattice.nodes :]:
        (u, v), (other_u, other_v) = points[cell.inputs[0]], points[cell.inputs[-1]]
        points[cell.name] = (u + other_u) / 2, (v + other_v) / 2
    located = [(u, v, name) for name, (u, v) in points.items()]
    blocks: dict[Block, list[str]] = {at: [] for at in product(board.area.columns, board.area.rows)}
    blocks.update(_share_out(located, columns, rows))
    if crowded := relieve(blocks, cells, len(slots)):
        raise InputError(
            f"the design does not fit the {board.name}: its {len(cells):,} LUTs, of "
            f"{capacity(board):,}, leave {crowded:,} logic blocks needing more than "
            f"{MAX_INPUTS} input signals"
        )
    return {
        name: Place(x, y, slot)
        for (x, y), names in blocks.items()
        for slot, name in zip(slots, names, strict=False)
    }


def _window(area: Area, blocks: int, aspect: float) -> tuple[list[int], list[int]]:
    """Columns and rows in the middle of the area that hold `blocks`, `aspect` high for 1 wide."""
    columns, rows = area.columns, area.rows
    height = min(max(round(sqrt(blocks * aspect)), ceil(blocks / len(columns))), len(rows))
    width = ceil(blocks / height)
    left, bottom = (len(columns) - width) // 2, (len(rows) - height) // 2
    return columns[left : left + width], rows[bottom : bottom + height]


def _axis(positions: list[int], network: Network) -> list[float]:
    """Positions scaled to between 0 and 1, and folded if links wrap round: 0, n−1, 1, n−2, ..."""
    size = max(positions) + 1
    wraps = any(
        abs(positions[node] - positions[other]) > 1
        for node, inputs in enumerate(network.inputs)
        for other in inputs
    )
    return [((min(2 * at, 2 * (size - at) - 1) if wraps else at) + 0.5) / size for at in positions]


def _node_points(
    lattice: LatticeSettings, network: Network, per_strip: int
) -> Iterator[tuple[str, _Point]]:
    found = sites(lattice)
    across = _axis([site.col for site in found], network)
    up = _axis([site.row for site in found], network)
    if lattice.rows > lattice.cols:
        across, up = up, across
    for node, site in enumerate(found):
        level = site.copy % per_strip
        first = site.copy - level
        stacked = min(per_strip, lattice.copies - first)
        u = (first + stacked * across[node]) / lattice.copies
        yield node_name(node), (u, (level + up[node]) / stacked)


def _share_out(
    cells: list[tuple[float, float, str]], columns: list[int], rows: list[int]
) -> Iterator[tuple[Block, list[str]]]:
    """Each block with its cells. Cutting in proportion overfills neither half."""
    if len(columns) == len(rows) == 1:
        yield (columns[0], rows[0]), [name for _, _, name in cells]
    elif len(columns) >= len(rows):
        cells.sort()
        half = len(columns) // 2
        cut = len(cells) * half // len(columns)
        yield from _share_out(cells[:cut], columns[:half], rows)
        yield from _share_out(cells[cut:], columns[half:], rows)
    else:
        cells.sort(key=lambda cell: (cell[1], cell[0]))
        half = len(rows) // 2
        cut = len(cells) * half // len(rows)
        yield from _share_out(cells[:cut], columns, rows[:half])
        yield from _share_out(cells[cut:], columns, rows[half:])
