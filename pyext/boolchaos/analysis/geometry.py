"""Where the analysed nodes sit in the lattice, when that is known."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from boolchaos.lattice.graph import build_network, distances_from
from boolchaos.lattice.settings import LatticeSettings

# A few imported traces are numbered from 1 like any lattice's nodes, and need be none of them.
_MIN_SHARE = 0.9


def fits(lattice: LatticeSettings, nodes: Collection[int]) -> bool:
    """Whether these node numbers are all, or nearly all, of the lattice's."""
    return len(nodes) >= _MIN_SHARE * lattice.nodes and max(nodes) <= lattice.nodes


def distances(lattice: LatticeSettings | None, nodes: Sequence[int]) -> NDArray[np.int32]:
    """Links between every two of `nodes`; −1 where there is no path, or no known lattice."""
    found = np.full((len(nodes), len(nodes)), -1, dtype=np.int32)
    if lattice is not None:
        network, places = build_network(lattice), np.array(nodes, dtype=np.intp) - 1
        for row, node in zip(found, nodes, strict=True):
            row[:] = np.array(distances_from(network, node - 1))[places]
    return found
