"""Draw the floor plan, which shows where each cell of a design is on the chip."""

from collections import Counter
from textwrap import fill

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from boolchaos.core.source import Source
from boolchaos.fpga.board import Board
from boolchaos.fpga.placement import capacity
from boolchaos.fpga.plan import Plan, make_plan
from boolchaos.fpga.toolchains import TOOLCHAINS
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.report.style import (
    BLUE,
    ORANGE,
    RED,
    SKY,
    Drawing,
    label_panel,
    leave_empty,
    new_figure,
)

SOURCE = Source.COMPUTED
_FREE = "#EDEDED"
_ROLES = {"XOR node": BLUE, "XNOR node": RED, "multiplexer A": ORANGE, "multiplexer B": "#BBBBBB"}


def draw(lattice: LatticeSettings, board: Board) -> Drawing:
    """Draw the floor plan, and return it with a table of every cell's location."""
    plan = make_plan(lattice, board)
    cells = _table(plan)
    if plan.fit_error:
        figure = new_figure(1.2)
        leave_empty(figure.subplots(), _escape_math(fill(f"Not placed: {plan.fit_error}.", 100)))
    else:
        figure = new_figure(5.6)
        axes = figure.subplot_mosaic("aa;bc", height_ratios=(1, 1.7), width_ratios=(1.9, 1))
        _overview(axes["a"], plan)
        _luts(axes["b"], plan, cells)
        _link_lengths(axes["c"], plan)
    return figure, cells


def _escape_math(text: str) -> str:
    """Escape dollar signs, so that Matplotlib does not read a board's name as a formula."""
    return text.replace("$", r"\$")


def _table(plan: Plan) -> pl.DataFrame:
    gates = ["XNOR node" if xnor else "XOR node" for xnor in plan.network.xnor]
    roles = gates + [f"multiplexer {cell.name[0].upper()}" for cell in plan.cells[len(gates) :]]
    locations = plan.locations()
    rows = []
    for cell, role in zip(plan.cells, roles, strict=True):
        x, y, slot = plan.places.get(cell.name, (None, None, None))
        rows.append((cell.name, role, x, y, slot, locations.get(cell.name)))
    schema = {"cell": str, "role": str, "x": int, "y": int, "slot": int, "location": str}
    return pl.DataFrame(rows, schema=schema, orient="row")


def _set_block_axes(axes: Axes, xs: list[int], ys: list[int]) -> None:
    axes.set(xlim=(min(xs) - 0.6, max(xs) + 0.6), ylim=(min(ys) - 0.6, max(ys) + 0.6))
    axes.set(xlabel="X (logic blocks)", ylabel="Y (logic blocks)", aspect="equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def _overview(axes: Axes, plan: Plan) -> None:
    area, used = plan.board.area, {(x, y) for x, y, _ in plan.places.values()}
    blocks = [(x, y) for x in area.columns for y in area.rows]
    corners = 0.45 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    # One path per colour is much faster to draw than thousands of rectangles.
    for centres, colour in ((blocks, _FREE), (sorted(used), SKY)):
        squares = Path.make_compound_path_from_polys(np.array(centres)[:, None] + corners)
        axes.add_artist(PathPatch(squares, facecolor=colour, linewidth=0))
    _set_block_axes(axes, area.columns, area.rows)
    keys = [Patch(color=SKY, label="in use"), Patch(color=_FREE, label="free")]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1))
    usage = f"{len(plan.cells):,} of {capacity(plan.board):,} LUTs"
    label_panel(axes, "a", f"Usable area of the {_escape_math(plan.board.name)}: {usage}")


def _luts(axes: Axes, plan: Plan, cells: pl.DataFrame) -> None:
    slots = TOOLCHAINS[plan.board.toolchain].slots
    across, up = len(slots) // 4, 4
    left, bottom = min(cells["x"]), min(cells["y"])
    width, height = max(cells["x"]) - left + 1, max(cells["y"]) - bottom + 1
    image = np.full((height * up, width * across), np.nan)
    for role, x, y, slot in cells.select("role", "x", "y", "slot").iter_rows():
        row, column = divmod(slots.index(slot), across)
        image[(y - bottom) * up + row, (x - left) * across + column] = list(_ROLES).index(role)
    xs, ys = np.arange(width + 1) + left - 0.5, np.arange(height + 1) + bottom - 0.5
    axes.imshow(
        image,
        cmap=ListedColormap(list(_ROLES.values())),
        vmin=0,
        vmax=len(_ROLES) - 1,
        origin="lower",
        extent=(xs[0], xs[-1], ys[0], ys[-1]),
        interpolation="none",
    )
    axes.vlines(xs, ys[0], ys[-1], color="white", linewidth=0.7)
    axes.hlines(ys, xs[0], xs[-1], color="white", linewidth=0.7)
    # Circle the XNOR nodes, because a single LUT is hard to find among thousands.
    rows, columns = np.nonzero(image == list(_ROLES).index("XNOR node"))
    centres = xs[0] + (columns + 0.5) / across, ys[0] + (rows + 0.5) / up
    ring = axes.scatter(*centres, s=45, facecolors="none", edgecolors="black", zorder=3)
    ring.set_clip_on(False)
    _set_block_axes(axes, [left, left + width - 1], [bottom, bottom + height - 1])
    keys = [Patch(color=colour, label=role) for role, colour in _ROLES.items()]
    keys[1].set_label("XNOR (circled)")
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1)
    label_panel(axes, "b", f"LUTs of the {plan.lattice} design")


def _link_lengths(axes: Axes, plan: Plan) -> None:
    ends = [
        (plan.places[cell.name], plan.places[other])
        for cell in plan.cells[: plan.network.nodes]
        for other in cell.inputs
    ]
    counts = Counter(abs(one.x - other.x) + abs(one.y - other.y) for one, other in ends)
    axes.bar(list(counts), list(counts.values()), color=BLUE)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    axes.set(xlabel="|ΔX| + |ΔY| (logic blocks)", ylabel="Wires between nodes")
    label_panel(axes, "c", "Wire lengths")
