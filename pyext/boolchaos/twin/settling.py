"""Find out whether and when a lattice stops switching, using the exact engine."""

from __future__ import annotations

import math
from dataclasses import dataclass

from boolchaos._native import twin as native
from boolchaos.core.progress import track
from boolchaos.lattice.network import Network
from boolchaos.twin.chip import Start, draw_chip
from boolchaos.twin.settings import TwinSettings, check_duration

# A slice takes about 0.1 s to compute. Ctrl-C takes effect between slices.
_NODE_SECONDS_PER_SLICE = 3e-4


@dataclass(frozen=True)
class Settling:
    """Whether, when and in which state a simulated network stopped switching.

    Attributes
    ----------
    time : float or None
        The time of the last edge in seconds, or None if the network was still switching.
    start, final : tuple of int
        The first and last state, with one bit per node.
    transitions : int
        The number of edges of all nodes together.
    settled : bool
        Whether the network reached a fixed point with no edge left on any wire.
    """

    time: float | None
    start: tuple[int, ...]
    final: tuple[int, ...]
    transitions: int

    def __repr__(self) -> str:
        outcome = "still switching" if self.time is None else f"settled at {self.time:.3g} s"
        return f"<Settling: {len(self.start)} nodes, {outcome}, {self.transitions:,} transitions>"

    @property
    def settled(self) -> bool:
        """Whether the lattice reached a fixed point with no edge left on any wire."""
        return self.time is not None


def run_for(lattice: native.Lattice, duration: float, description: str) -> None:
    """Advance a lattice by `duration` seconds or until it stops switching, and show progress."""
    slices = math.ceil(len(lattice.state) * duration / _NODE_SECONDS_PER_SLICE)
    for _ in track(range(slices), description):
        lattice.run(duration / slices)
        if lattice.at_rest:
            break


def settle(
    network: Network,
    settings: TwinSettings,
    duration: float,
    seed: int,
    start: Start = "random",
    *,
    design: str = "main",
) -> Settling:
    """Simulate a network on the exact engine until it stops switching or the time is up.

    Parameters
    ----------
    network : Network
        The gates and wires, for example from `build_network`.
    settings : TwinSettings
        The physics of the gates and wires.
    duration : float
        The maximum time to simulate, in seconds. There is no warm-up.
    seed : int
        The random seed for the chip's timing, the start state and the noise.
    start : {"random", "reset"} or sequence of int, default "random"
        The start state: random, all nodes low (as on the board), or one bit per node.
    design : str, default "main"
        A name for the chip. Each name gives different time constants and delays.

    Returns
    -------
    Settling
        Whether and when the network settled, with its first and last state.

    Raises
    ------
    ValueError
        If `network` or `start` is invalid, or `duration` is out of range.

    Examples
    --------
    >>> from boolchaos.lattice.graph import build_network
    >>> from boolchaos.lattice.settings import LatticeSettings
    >>> from boolchaos.twin.settings import TwinSettings
    >>> from boolchaos.twin.settling import settle
    >>> all_xor = build_network(LatticeSettings(rows=2, cols=2, xnor=()))
    >>> result = settle(all_xor, TwinSettings(), duration=20e-6, seed=1)
    >>> result.settled, result.final
    (True, (0, 0, 1, 1, 1, 1, 0, 0))
    """
    chip = draw_chip(network, settings, seed, design)
    check_duration("the duration", duration, network.nodes)
    state = chip.start_state(start, seed)
    lattice = native.Lattice(chip.to_native(state, seed))
    run_for(lattice, duration, f"waiting for {network.nodes} nodes to settle")
    return Settling(
        time=float(lattice.latest_edges.max()) if lattice.at_rest else None,
        start=state,
        final=tuple(map(int, lattice.state)),
        transitions=lattice.transitions,
    )
