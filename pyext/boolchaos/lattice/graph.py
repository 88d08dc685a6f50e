"""Build the graph of each topology.

Nodes are numbered from 0, copy by copy and then row by row.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from boolchaos.lattice.edge_list import Inputs
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings, Topology


class Site(NamedTuple):
    """The position of a node. `sub` is 0 or 1 for the two nodes of a hexagonal cell."""

    copy: int
    row: int
    col: int
    sub: int


# These functions return a node's neighbours as (rows down, columns to the right, sub).
def _honeycomb(sub: int) -> list[tuple[int, int, int]]:
    step = 1 if sub else -1
    return [(0, 0, 1 - sub), (0, step, 1 - sub), (step, 0, 1 - sub)]


def _square(sub: int) -> list[tuple[int, int, int]]:
    return [(-1, 0, sub), (0, -1, sub), (0, 1, sub), (1, 0, sub)]


class _Shape(NamedTuple):
    links: Callable[[int], list[tuple[int, int, int]]]
    periodic: bool


_SHAPES: dict[Topology, _Shape] = {
    "hexagonal": _Shape(_honeycomb, periodic=True),
    "square": _Shape(_square, periodic=False),
    "periodic-square": _Shape(_square, periodic=True),
}


def sites(lattice: LatticeSettings) -> list[Site]:
    """Return the position of every node of a built-in topology, in node order."""
    return [
        Site(copy, row, col, sub)
        for copy in range(lattice.copies)
        for row in range(lattice.rows)
        for col in range(lattice.cols)
        for sub in range(lattice.nodes_per_copy // (lattice.rows * lattice.cols))
    ]


def build_network(lattice: LatticeSettings) -> Network:
    """Build the gates and wires of a lattice.

    Parameters
    ----------
    lattice : LatticeSettings
        The topology, size and XNOR nodes of the lattice.

    Returns
    -------
    Network
        The gates and their inputs. Nodes are numbered from 0, copy by copy and then row by row,
        or as in the edge list. Each node's inputs are in ascending order.

    Examples
    --------
    >>> from boolchaos.lattice.graph import build_network
    >>> from boolchaos.lattice.settings import LatticeSettings
    >>> network = build_network(LatticeSettings(rows=2, cols=2))
    >>> network.nodes, network.inputs[0], network.xnor[0]
    (8, (1, 3, 5), True)
    """
    size, xnor = lattice.nodes_per_copy, set(lattice.xnor)
    one_copy = lattice.listed_inputs or _grid_inputs(lattice.one_copy())
    return Network(
        inputs=tuple(
            tuple(first + source for source in sources)
            for first in range(0, lattice.nodes, size)
            for sources in one_copy
        ),
        xnor=tuple(node + 1 in xnor for node in range(size)) * lattice.copies,
    )


def _grid_inputs(lattice: LatticeSettings) -> Inputs:
    shape = _SHAPES[lattice.topology]
    index = {site: node for node, site in enumerate(sites(lattice))}

    def neighbours(site: Site) -> tuple[int, ...]:
        found = []
        for down, right, sub in shape.links(site.sub):
            row, col = site.row + down, site.col + right
            if shape.periodic:
                row, col = row % lattice.rows, col % lattice.cols
            found.append(index.get(Site(site.copy, row, col, sub)))
        return tuple(sorted(node for node in found if node is not None))

    return tuple(map(neighbours, index))


def two_way(network: Network) -> Network:
    """Return the network with the reverse of each wire added, to measure distances in it."""
    linked = [set(inputs) for inputs in network.inputs]
    for node, inputs in enumerate(network.inputs):
        for source in inputs:
            linked[source].add(node)
    return Network(inputs=tuple(tuple(sorted(nodes)) for nodes in linked), xnor=network.xnor)


def distances_from(network: Network, start: int) -> list[int]:
    """Return the number of links from each node to `start`, or -1 where there is no path."""
    distance = [-1] * network.nodes
    distance[start] = 0
    queue = deque([start])
    while queue:
        node = queue.popleft()
        for neighbour in network.inputs[node]:
            if distance[neighbour] < 0:
                distance[neighbour] = distance[node] + 1
                queue.append(neighbour)
    return distance
