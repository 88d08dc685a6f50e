"""Find the fixed points of a lattice, which are the solutions of (Cᵀ + I)x = b over GF(2).

C is the connection matrix, x holds one bit per node, and b marks the XNOR nodes.
"""

import logging
from collections import Counter
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from boolchaos.core.wording import name_nodes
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
    system = _system(lattice)
    size = len(system)
    reduced = _row_reduce(system)
    rank = int(reduced[:, :size].any(axis=1).sum())
    fixed_point = None
    if not reduced[rank:, size].any():
        state = np.zeros(size, dtype=np.uint8)
        state[reduced[:rank, :size].argmax(axis=1)] = reduced[:rank, size]
        fixed_point = tuple(state.tolist()) * lattice.copies
    return FixedPointResult(lattice.nodes, rank * lattice.copies, fixed_point)


def xnor_choices(lattice: LatticeSettings) -> list[int]:
    """Return each node that leaves no fixed point if it is the only XNOR. Nodes count from 1.

    These are the nodes whose equation is the sum of some of the others, so that inverting it makes
    the system inconsistent. If there is no such node, every choice of gates has a fixed point.
    """
    reduced = _row_reduce(_system(lattice)[:, :-1].T)
    # An equation is independent of all others only if it is the pivot of an otherwise empty row.
    independent = reduced[reduced.sum(axis=1) == 1].any(axis=0)
    return [int(node) + 1 for node in np.flatnonzero(~independent)]


def xnor_advice(lattice: LatticeSettings) -> str:
    """Say which XNOR nodes would remove a lattice's fixed points, or that none would."""
    choices = xnor_choices(lattice)
    if not choices:
        return "no choice of XNOR nodes can remove it, because the rank is full; change the wires"
    return (
        f"`--xnor {choices[0]}` (in a config, `xnor: [{choices[0]}]`) removes it; "
        f"a single XNOR works at {name_nodes(choices)}"
    )


def _system(lattice: LatticeSettings) -> NDArray[np.uint8]:
    """Return the augmented matrix [Cᵀ + I | b] of one copy."""
    size = lattice.nodes_per_copy
    if size > MAX_NODES:
        raise InputError(
            f"the {lattice} lattice has {size} nodes per copy, but fixed points can only be "
            f"solved up to {MAX_NODES} nodes"
        )
    network = build_network(lattice.one_copy())
    system = np.eye(size, size + 1, dtype=np.uint8)
    for node, inputs in enumerate(network.inputs):
        system[node, list(inputs)] ^= 1
    system[:, size] = network.xnor
    return system


def _row_reduce(matrix: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Bring the leading square part of a matrix to reduced row echelon form over GF(2)."""
    import galois  # Imported here because it takes a second to load.

    return np.asarray(galois.GF2(matrix, order="C").row_reduce(ncols=len(matrix)))


def has_fixed_point(lattice: LatticeSettings) -> bool:
    """Return whether a fixed point exists, using the paper's parity argument where it applies."""
    if not lattice.xnor:
        return True
    # If every node drives an odd number of wires, the left sides of all equations sum to zero.
    wires_out = Counter(chain.from_iterable(build_network(lattice.one_copy()).inputs))
    if len(lattice.xnor) % 2 and all(wires_out[node] % 2 for node in range(lattice.nodes_per_copy)):
        return False
    return analyse(lattice).has_fixed_point


def warn_of_fixed_point(lattice: LatticeSettings) -> None:
    """Log a warning if the lattice has a fixed point, because it could stop switching."""
    try:
        if has_fixed_point(lattice):
            _log.warning(
                "the %s lattice with XNOR nodes %s has a fixed point, so it may settle and give "
                "no pulses; `boolchaos lattice` says which XNOR nodes remove it",
                lattice,
                list(lattice.xnor),
            )
    except InputError as error:
        _log.warning("%s, so this lattice may have a fixed point", error)
