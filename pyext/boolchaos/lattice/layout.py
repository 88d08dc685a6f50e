"""Arrange any network on a grid, so that connected nodes are close together.

The placement on the chip, and so the design ID, depends on this. All arithmetic is therefore on
integers, which give the same result on every computer.
"""

from math import isqrt

import numpy as np
from numpy.typing import NDArray

from boolchaos.lattice.graph import distances_from, two_way
from boolchaos.lattice.network import Network

_Points = NDArray[np.int64]

_ROUNDS = 40
_STEPS_PER_ROUND = 3
_SCALE = 1 << 16  # The fixed-point unit of a grid step.


def grid_layout(network: Network) -> _Points:
    """Return a distinct (column, row) for each node, on a nearly square grid.

    In each round, every node moves towards its neighbours. The nodes are then spread over the grid
    again, in the order of their new coordinates. The round with the shortest wires is kept.
    """
    links = two_way(network)
    ends = np.array([(node, other) for node, row in enumerate(links.inputs) for other in row])
    nodes, others = ends.T
    weights = 1 + np.bincount(nodes, minlength=network.nodes)[:, None]
    grids = [_spread(_first_guess(links))]
    for _ in range(_ROUNDS):
        points = grids[-1] * _SCALE
        for _ in range(_STEPS_PER_ROUND):
            sums = points.copy()
            np.add.at(sums, nodes, points[others])
            points = sums // weights
        grids.append(_spread(points))
    return min(grids, key=lambda grid: int(np.abs(grid[nodes] - grid[others]).sum()))


def _first_guess(links: Network) -> _Points:
    """Give each node two coordinates, from its distances to two pairs of far-apart nodes.

    Parts of the network that are not connected are put side by side.
    """
    points = np.zeros((links.nodes, 2), dtype=np.int64)
    placed = np.zeros(links.nodes, dtype=np.bool_)
    while not placed.all():
        from_any = np.array(distances_from(links, int(placed.argmin())))
        from_left = _from_farthest(links, from_any)
        from_right = _from_farthest(links, from_left)
        from_top = _from_farthest(links, np.minimum(from_left, from_right))
        from_bottom = _from_farthest(links, from_top)
        part = from_any >= 0
        offset = 2 * placed.sum() + part.sum()
        points[part, 0] = (from_left - from_right)[part] + offset
        points[part, 1] = (from_top - from_bottom)[part]
        placed |= part
    return points


def _from_farthest(links: Network, distances: _Points) -> _Points:
    """Return every node's distance from the node at which `distances` is largest."""
    return np.array(distances_from(links, int(distances.argmax())))


def _spread(points: _Points) -> _Points:
    """Fill the grid's columns by the first coordinate, and each column by the second."""
    rows = isqrt(len(points) - 1) + 1
    grid = np.empty_like(points)
    ranks = np.arange(len(points))
    columns = ranks // rows
    grid[np.lexsort((points[:, 1], points[:, 0])), 0] = columns
    # The last column may have fewer nodes, which then keep equal distances.
    heights = np.bincount(columns)[columns]
    grid[np.lexsort((points[:, 0], points[:, 1], grid[:, 0])), 1] = ranks % rows * rows // heights
    return grid
