"""Fixed points of a lattice: solutions of (Cᵀ + I)x = b over GF(2)."""

import logging
from dataclasses import dataclass

import numpy as np

from boolchaos.errors import InputError
from boolchaos.lattice.graph import build_network
from boolchaos.lattice.settings import LatticeSettings

# Elimination is cubic in the nodes of one copy.
MAX_NODES = 12_000

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Verdict:
    """The rank of Cᵀ + I, and one fixed point (a bit a node) if there is any."""

    nodes: int
    rank: int
    witness: tuple[int, ...] | None

    @property
    def has_fixed_point(self) -> bool:
        """Whether the lattice could come to rest."""
        return self.witness is not None


def analyse(lattice: LatticeSettings) -> Verdict:
    """Row-reduce [A | b] for one copy; the copies are alike and unconnected."""
    size = lattice.nodes_per_copy
    if size > MAX_NODES:
        raise InputError(f"{lattice}: {size} nodes; fixed points are solved up to {MAX_NODES}")
    import galois  # seconds to import

    network = build_network(lattice.model_copy(update={"copies": 1}))
    system = np.eye(size, size + 1, dtype=np.uint8)
    for node, inputs in enumerate(network.inputs):
        system[node, list(inputs)] ^= 1
    system[:, size] = network.xnor
    reduced = np.asarray(galois.GF2(system).row_reduce(ncols=size))

    rank = int(reduced[:, :size].any(axis=1).sum())
    witness = None
    if not reduced[rank:, size].any():
        state = np.zeros(size, dtype=np.uint8)
        state[reduced[:rank, :size].argmax(axis=1)] = reduced[:rank, size]
        witness = tuple(state.tolist()) * lattice.copies
    return Verdict(lattice.nodes, rank * lattice.copies, witness)


def has_fixed_point(lattice: LatticeSettings) -> bool:
    """The verdict alone, by the paper's parity argument where that settles it."""
    if not lattice.xnor:
        return True
    if lattice.topology == "hexagonal" and len(lattice.xnor) % 2:
        return False
    return analyse(lattice).has_fixed_point


def warn_of_fixed_point(lattice: LatticeSettings) -> None:
    """Log a warning if the lattice could come to rest."""
    try:
        if has_fixed_point(lattice):
            _log.warning(
                "the %s lattice with XNOR nodes %s has a fixed point, so it may settle and give "
                "no pulses; `boolchaos lattice` tries other XNOR sets",
                lattice,
                list(lattice.xnor),
            )
    except InputError as error:
        _log.warning("%s, so this one may have a fixed point", error)
