"""Find the fixed points of a lattice, which are the solutions of (Cᵀ + I)x = b over GF(2).

C is the connection matrix, x holds one bit per node, and b marks the XNOR nodes.
"""

import logging
from dataclasses import dataclass

import numpy as np

from boolchaos.errors import InputError
from boolchaos.lattice.graph import build_network
from boolchaos.lattice.settings import LatticeSettings

# The time for Gaussian elimination grows with the cube of the number of nodes per copy.
MAX_NODES = 12_000

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FixedPointResult:
    """The rank of Cᵀ + I, and one fixed point (one bit per node) if there is any."""

    nodes: int
    rank: int
    fixed_point: tuple[int, ...] | None

    @property
    def has_fixed_point(self) -> bool:
        """Whether the lattice has a state in which it stops switching."""
        return self.fixed_point is not None


def analyse(lattice: LatticeSettings) -> FixedPointResult:
    """Compute the rank and look for a fixed point, by Gaussian elimination.

    Only one copy of the lattice is solved, because the copies are identical and unconnected.
    """
    size = lattice.nodes_per_copy
    if size > MAX_NODES:
        raise InputError(
            f"the {lattice} lattice has {size} nodes per copy, but fixed points can only be "
            f"solved up to {MAX_NODES} nodes"
        )
    import galois  # Imported here because it takes seconds to load.

    network = build_network(lattice.model_copy(update={"copies": 1}))
    system = np.eye(size, size + 1, dtype=np.uint8)
    for node, inputs in enumerate(network.inputs):
        system[node, list(inputs)] ^= 1
    system[:, size] = network.xnor
    reduced = np.asarray(galois.GF2(system).row_reduce(ncols=size))

    rank = int(reduced[:, :size].any(axis=1).sum())
    fixed_point = None
    if not reduced[rank:, size].any():
        state = np.zeros(size, dtype=np.uint8)
        state[reduced[:rank, :size].argmax(axis=1)] = reduced[:rank, size]
        fixed_point = tuple(state.tolist()) * lattice.copies
    return FixedPointResult(lattice.nodes, rank * lattice.copies, fixed_point)


def has_fixed_point(lattice: LatticeSettings) -> bool:
    """Return whether a fixed point exists, using the paper's parity argument where it applies."""
    if not lattice.xnor:
        return True
    if lattice.topology == "hexagonal" and len(lattice.xnor) % 2:
        return False
    return analyse(lattice).has_fixed_point


def warn_of_fixed_point(lattice: LatticeSettings) -> None:
    """Log a warning if the lattice has a fixed point, because it could stop switching."""
    try:
        if has_fixed_point(lattice):
            _log.warning(
                "the %s lattice with XNOR nodes %s has a fixed point, so it may settle and give "
                "no pulses; use `boolchaos lattice` to try other XNOR nodes",
                lattice,
                list(lattice.xnor),
            )
    except InputError as error:
        _log.warning("%s, so this lattice may have a fixed point", error)
