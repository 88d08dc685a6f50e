"""Figure 1 for a network from an edge list: its graph and its connection matrix."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from boolchaos.lattice.network import Network
from boolchaos.report.figures.torus import Points

_MAX_WIRES_WITH_ARROWS = 300
_BEND = 0.13  # How far a wire curves to its left, as a fraction of its length.
_LOOP_RADIUS = 0.17  # in grid steps
_ALONG = np.linspace(0, 1, 17)[:, None]
_ARROW_POINT = 10  # The index in `_ALONG` of each wire's arrowhead.


def _ends(network: Network) -> NDArray[np.int_]:
    """Return the source and the target of each wire, as two rows."""
    return np.array([(s, node) for node, row in enumerate(network.inputs) for s in row]).T


def draw_wires(axes: Axes, network: Network, places: Points, colour: str) -> None:
    """Draw each wire as an arc, which keeps it clear of its reverse and of nodes in between."""
    sources, targets = _ends(network)
    starts, steps = places[sources, None], (places[targets] - places[sources])[:, None]
    to_the_left = steps[..., ::-1] * (-1, 1)
    curves = starts + _ALONG * steps + 4 * _BEND * _ALONG * (1 - _ALONG) * to_the_left
    angles = 2 * np.pi * _ALONG + 1.25 * np.pi
    circle = _LOOP_RADIUS * (np.hstack([np.cos(angles), np.sin(angles)]) + 0.5**0.5)
    curves[sources == targets] += circle
    crowding = max(1.0, len(curves) / 100)
    axes.add_collection(
        LineCollection(list(curves), color=colour, linewidth=0.7 / crowding**0.6, zorder=1)
    )
    if len(curves) <= _MAX_WIRES_WITH_ARROWS:
        headings = curves[:, _ARROW_POINT + 1] - curves[:, _ARROW_POINT - 1]
        headings /= np.hypot(*headings.T)[:, None]
        axes.quiver(
            *curves[:, _ARROW_POINT].T,
            *headings.T,
            color=colour,
            pivot="middle",
            units="inches",
            scale=20,
            width=0.01,
            headwidth=4,
        )


def draw_matrix(axes: Axes, network: Network, colour: str) -> None:
    """Draw a mark for each wire, at its source and target."""
    sources, targets = _ends(network) + 1
    size = float(np.clip(130 / network.nodes, 0.7, 12))
    axes.scatter(sources, targets, size**2, colour, marker="s", linewidths=0)
    limits = (0.5, network.nodes + 0.5)
    axes.set(xlim=limits, ylim=limits[::-1], xlabel="Source node", ylabel="Target node")
    axes.set_aspect("equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
