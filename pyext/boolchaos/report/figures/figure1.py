"""Figure 1: the lattice, flat and on a torus, or the network of an edge list."""

from typing import NamedTuple

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from boolchaos.core.source import Source
from boolchaos.core.wording import counted
from boolchaos.lattice.graph import build_network, sites
from boolchaos.lattice.layout import grid_layout
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.report.figures.torus import FRONT, Points, draw_torus, project
from boolchaos.report.figures.wiring import draw_matrix, draw_wires
from boolchaos.report.style import BLUE, GREY, RED, Drawing, label_panel, new_figure

SOURCE = Source.COMPUTED
_LINK = "#4D5B68"
_MAX_NUMBERED = 50

# Panel (a), the positions of the nodes in it, and the legend's entries for the links.
_Panel = tuple[Axes, Points, list[Line2D]]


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
    one_copy = lattice.one_copy()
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
    """Return the figure, and a table of each node's gate and position in panel (a)."""
    figure = new_figure(3.1)
    one_copy = lattice.one_copy()
    network = build_network(one_copy)
    if lattice.topology == "file":
        panel, places, links = _draw_listed(figure, network)
        title = f"{counted(network.nodes, 'node')} from an edge list"
    else:
        panel, places, links = _draw_grid(figure, lattice)
        title = f"{one_copy}, {network.nodes} nodes"
    copies = f", one of {lattice.copies} copies" if lattice.copies > 1 else ""
    label_panel(panel, "a", title + copies)
    gates = [
        Line2D([], [], color=BLUE, marker="o", linestyle="", label="XOR"),
        Line2D([], [], color=RED, marker="D", linestyle="", label="XNOR"),
    ]
    figure.legend(handles=gates + links, loc="outside upper center", ncols=4)
    nodes = {"node": range(1, network.nodes + 1), "gate": np.where(network.xnor, "XNOR", "XOR")}
    return figure, pl.DataFrame({**nodes, "x": places[:, 0], "y": places[:, 1]})


def _draw_listed(figure: Figure, network: Network) -> _Panel:
    graph, matrix = figure.subplots(1, 2, width_ratios=[6, 5])
    places = grid_layout(network).astype(np.float64)
    size = float(np.clip(70 / (places.max() + 1), 0.4, 10.5))
    draw_wires(graph, network, places, _LINK)
    _draw_nodes(graph, places, np.array(network.xnor), size)
    _number_nodes(graph, places, size)
    _hide_axes(graph)
    draw_matrix(matrix, network, _LINK)
    label_panel(matrix, "b", counted(sum(map(len, network.inputs)), "wire"))
    return graph, places, [Line2D([], [], color=_LINK, label="Wire")]


def _draw_grid(figure: Figure, lattice: LatticeSettings) -> _Panel:
    layout = lay_out(lattice)
    periodic = bool(layout.wraps.any())
    widths = [6, 5] if periodic else [6]
    panels = figure.subplots(1, len(widths), squeeze=False, width_ratios=widths)[0]
    size = float(np.clip(62 / max(lattice.rows, lattice.cols), 0.4, 10.5))

    flat = _draw_flat(panels[0], layout, lattice.topology == "hexagonal", size)
    links = [Line2D([], [], color=_LINK, label="Two-way link")]
    if periodic:
        _draw_on_torus(panels[1], layout, np.array([lattice.cols, lattice.rows]), size)
        label_panel(panels[1], "b", "Opposite edges joined")
        links.append(Line2D([], [], color=GREY, linestyle=":", label="Link to the opposite edge"))
    for axes in panels:
        _hide_axes(axes)
    return panels[0], flat, links


def _hide_axes(axes: Axes) -> None:
    axes.set_axis_off()
    axes.margins(0.045)
    axes.set_aspect("equal", adjustable="datalim")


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
    _number_nodes(axes, places, size)
    return places


def _number_nodes(axes: Axes, places: Points, size: float) -> None:
    if len(places) <= _MAX_NUMBERED and size > 8:
        for node, (x, y) in enumerate(places, start=1):
            axes.text(x, y, str(node), color="white", size=6, ha="center", va="center_baseline")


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
