"""Whether and when a lattice comes to rest, on the exact engine."""

import math
from dataclasses import dataclass

from boolchaos._native import twin as native
from boolchaos.core.progress import track
from boolchaos.lattice.network import Network
from boolchaos.twin.chip import Start, draw_chip
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import check_duration

# About a tenth of a second's work, after which Ctrl-C is heard.
_NODE_SECONDS_IN_SLICE = 3e-4


@dataclass(frozen=True)
class Settling:
    """`time` is that of the last edge in seconds, or None if the lattice was still going.

    `start` and `final` hold a bit a node, and `transitions` counts the edges of all nodes.
    """

    time: float | None
    start: tuple[int, ...]
    final: tuple[int, ...]
    transitions: int

    @property
    def settled(self) -> bool:
        """Whether the lattice reached a fixed point with no edge left on any wire."""
        return self.time is not None


def run_for(lattice: native.Lattice, duration: float, what: str) -> None:
    """Run a lattice on, showing progress, for `duration` seconds or until it rests."""
    slices = math.ceil(len(lattice.state) * duration / _NODE_SECONDS_IN_SLICE)
    for _ in track(range(slices), what):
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
    """Release the chip that `seed` and `design` name from `start`; watch for `duration` seconds.

    `start` is "random", "reset" (all low, as on the board) or a bit a node.
    """
    chip = draw_chip(network, settings, seed, design)
    check_duration("the duration", duration, network.nodes)
    state = chip.start_state(start, seed)
    lattice = native.Lattice(chip.release(state, seed))
    run_for(lattice, duration, f"waiting for {network.nodes} nodes to settle")
    return Settling(
        time=float(lattice.latest_edges.max()) if lattice.at_rest else None,
        start=state,
        final=tuple(map(int, lattice.state)),
        transitions=lattice.transitions,
    )
