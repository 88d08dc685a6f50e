"""Locate the analysed nodes in the lattice, if they are known to belong to it."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from boolchaos.lattice.graph import build_network, distances_from, two_way
from boolchaos.lattice.settings import LatticeSettings

# Imported traces are also numbered from 1, but they may come from another circuit. So nodes only
# count as the lattice's if they cover at least this fraction of it.
_MIN_COVERAGE = 0.9


def covers_lattice(lattice: LatticeSettings, nodes: Collection[int]) -> bool:
    """Return whether these node numbers are all in the lattice, and cover all or most of it."""
    return len(nodes) >= _MIN_COVERAGE * lattice.nodes and max(nodes) <= lattice.nodes


def distances(lattice: LatticeSettings | None, nodes: Sequence[int]) -> NDArray[np.int32]:
    """Return the matrix of distances between `nodes`, in links of either direction.

    An entry is −1 if there is no path between the two nodes, or if the lattice is unknown.
    """
    matrix = np.full((len(nodes), len(nodes)), -1, dtype=np.int32)
    if lattice is not None:
        network, indices = two_way(build_network(lattice)), np.array(nodes, dtype=np.intp) - 1
        for row, node in zip(matrix, nodes, strict=True):
            row[:] = np.array(distances_from(network, node - 1))[indices]
    return matrix
