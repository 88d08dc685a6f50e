"""The graph of each topology. Nodes run copy by copy, then row by row; indices count from 0."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings, Topology


class Site(NamedTuple):
    """Where a node sits. `sub` tells the two nodes of a hexagonal cell apart."""

    copy: int
    row: int
    col: int
    sub: int


# Each gives a node's neighbours as (rows down, columns right, sub).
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
    """Every node's place, in node order."""
    return [
        Site(copy, row, col, sub)
        for copy in range(lattice.copies)
        for row in range(lattice.rows)
        for col in range(lattice.cols)
        for sub in range(lattice.nodes_per_copy // (lattice.rows * lattice.cols))
    ]


def build_network(lattice: LatticeSettings) -> Network:
    """The lattice's gates and wires, each node's inputs in rising order."""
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

    xnor = set(lattice.xnor)
    return Network(
        inputs=tuple(neighbours(site) for site in index),
        xnor=tuple(node % lattice.nodes_per_copy + 1 in xnor for node in index.values()),
    )


def distances_from(network: Network, start: int) -> list[int]:
    """Links on the shortest path from `start` to each node; -1 where there is no path."""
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
