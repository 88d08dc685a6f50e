"""Figure 1: the lattice, flat and on a torus."""

from typing import NamedTuple

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from boolchaos.core.source import Source
from boolchaos.lattice.graph import build_network, sites
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.report.figures.torus import FRONT, Points, draw_torus, project
from boolchaos.report.style import BLUE, GREY, RED, Drawing, label_panel, new_figure

SOURCE = Source.COMPUTED
_LINK = "#4D5B68"
_MAX_NUMBERED = 50


class Layout(NamedTuple):
    """The nodes and links of one copy, in units of cells to the right and down.

    Each link is listed twice, once from each end. It begins at `starts` and points along `steps`.
    `wraps` marks the links that lead to the opposite edge.
    """

    places: Points
    xnor: NDArray[np.bool_]
    starts: Points
    steps: Points
    wraps: NDArray[np.bool_]


def lay_out(lattice: LatticeSettings) -> Layout:
    """Place the nodes. A link to the opposite edge points outwards, not across the lattice."""
    one_copy = lattice.model_copy(update={"copies": 1})
    network = build_network(one_copy)
    places = np.array(
        [(site.col + site.sub / 3, site.row + site.sub / 3) for site in sites(one_copy)]
    )
    ends = np.array([(node, other) for node, row in enumerate(network.inputs) for other in row])
    steps = places[ends[:, 1]] - places[ends[:, 0]]
    wraps = np.abs(steps) > 1
    steps -= wraps * np.sign(steps) * (lattice.cols, lattice.rows)
    return Layout(places, np.array(network.xnor), places[ends[:, 0]], steps, wraps.any(axis=1))


def draw(lattice: LatticeSettings) -> Drawing:
    """Return the figure, and a table of each node's gate and position in the flat panel."""
    layout = lay_out(lattice)
    periodic = bool(layout.wraps.any())
    figure = new_figure(3.1)
    widths = [6, 5] if periodic else [6]
    panels = figure.subplots(1, len(widths), squeeze=False, width_ratios=widths)[0]
    size = float(np.clip(62 / max(lattice.rows, lattice.cols), 0.4, 10.5))

    flat = _draw_flat(panels[0], layout, lattice.topology == "hexagonal", size)
    copies = f", one of {lattice.copies} copies" if lattice.copies > 1 else ""
    shape = f"{lattice.rows}×{lattice.cols} {lattice.topology}, {len(flat)} nodes"
    label_panel(panels[0], "a", shape + copies)
    if periodic:
        _draw_on_torus(panels[1], layout, np.array([lattice.cols, lattice.rows]), size)
        label_panel(panels[1], "b", "Opposite edges joined")
    for axes in panels:
        axes.set_axis_off()
        axes.margins(0.045)
        axes.set_aspect("equal", adjustable="datalim")

    legend = [
        Line2D([], [], color=BLUE, marker="o", linestyle="", label="XOR"),
        Line2D([], [], color=RED, marker="D", linestyle="", label="XNOR"),
        Line2D([], [], color=_LINK, label="Two-way link"),
    ]
    if periodic:
        legend.append(Line2D([], [], color=GREY, linestyle=":", label="Link to the opposite edge"))
    figure.legend(handles=legend, loc="outside upper center", ncols=4)
    gates = np.where(layout.xnor, "XNOR", "XOR")
    data = {"node": range(1, len(flat) + 1), "gate": gates, "x": flat[:, 0], "y": flat[:, 1]}
    return figure, pl.DataFrame(data)


def _draw_flat(axes: Axes, layout: Layout, hexagonal: bool, size: float) -> Points:
    basis = np.array([[1, 0], [0.5, -(0.75**0.5)] if hexagonal else [0, -1]])
    reach = np.where(layout.wraps, 0.85 if hexagonal else 0.6, 0.5)[:, None]
    lines = np.stack([layout.starts, layout.starts + reach * layout.steps], axis=1) @ basis
    width = min(size / 5, 1.0)
    axes.add_collection(
        LineCollection(list(lines[~layout.wraps]), color=_LINK, linewidth=width, capstyle="round")
    )
    axes.add_collection(
        LineCollection(list(lines[layout.wraps]), color=GREY, linewidth=width, linestyle=":")
    )
    places: Points = layout.places @ basis
    _draw_nodes(axes, places, layout.xnor, size)
    if len(places) <= _MAX_NUMBERED and size > 8:
        for node, (x, y) in enumerate(places, start=1):
            axes.text(x, y, str(node), color="white", size=6, ha="center", va="center_baseline")
    return places


def _draw_on_torus(axes: Axes, layout: Layout, sides: NDArray[np.int_], size: float) -> None:
    def turns(places: Points) -> Points:
        # Rotate the lattice so that the first XNOR node faces the viewer.
        turned: Points = (places - layout.places[layout.xnor.argmax()]) / sides * (1, -1) + FRONT
        return turned

    draw_torus(axes)
    along = np.linspace(0, 0.5, 2 + 60 // sides.min())[None, :, None]
    page, visible = project(turns(layout.starts[:, None] + along * layout.steps[:, None]))
    pieces, shown = np.stack([page[:, :-1], page[:, 1:]], axis=2), visible[:, :-1] & visible[:, 1:]
    width = min(size / 5, 1.0)
    axes.add_collection(
        LineCollection(list(pieces[shown]), color=_LINK, linewidth=width, capstyle="round")
    )
    places, in_view = project(turns(layout.places))
    _draw_nodes(axes, places[in_view], layout.xnor[in_view], min(size, 7))
    # Showing the far side makes a small lattice easier to read, but clutters a large one.
    if len(places) <= _MAX_NUMBERED:
        axes.add_collection(
            LineCollection(list(pieces[~shown]), color=_LINK, linewidth=width / 2, alpha=0.25)
        )
        _draw_nodes(axes, places[~in_view], layout.xnor[~in_view], min(size, 5), alpha=0.25)


def _draw_nodes(
    axes: Axes, places: Points, xnor: NDArray[np.bool_], size: float, alpha: float = 1.0
) -> None:
    for chosen, marker, colour, points in (
        (~xnor, "o", BLUE, size),
        (xnor, "D", RED, max(size, 5)),
    ):
        x, y = places[chosen].T
        axes.scatter(x, y, points**2, colour, marker=marker, linewidths=0, alpha=alpha, zorder=3)
