"""One chip: a network with the lag of each gate and the delay of each wire."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from boolchaos._native import twin as native
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError
from boolchaos.lattice.network import Network
from boolchaos.twin.settings import TwinSettings

Start = Literal["random", "reset"] | Sequence[int]


@dataclass(frozen=True)
class Chip:
    """For each node, in seconds: its lag, its inputs' delays and the lags of its readout chain."""

    network: Network
    lags: tuple[float, ...]
    delays: tuple[tuple[float, ...], ...]
    readout: tuple[tuple[float, ...], ...]
    lag_noise: float

    def start_state(self, start: Start, seed: int) -> tuple[int, ...]:
        """A bit a node: all low after a reset, drawn from `seed`, or as given."""
        nodes = self.network.nodes
        if isinstance(start, str):
            if start not in ("random", "reset"):
                raise InputError(f"start is '{start}'; use 'random', 'reset' or a bit a node")
            draws = np.random.default_rng(derive(seed, "start")).random(nodes)
            return tuple(int(start == "random" and draw < 0.5) for draw in draws)
        if len(start) != nodes or any(bit not in (0, 1) for bit in start):
            raise InputError(f"start must hold a 0 or a 1 for each of the {nodes} nodes")
        return tuple(map(int, start))

    def release(self, start: Start, seed: int) -> native.Chip:
        """The chip as the engines take it. `seed` chooses a random start and the noise."""
        wires = (
            list(zip(*pair, strict=True))
            for pair in zip(self.network.inputs, self.delays, strict=True)
        )
        state = map(bool, self.start_state(start, seed))
        gates = list(zip(wires, self.network.xnor, self.lags, state, self.readout, strict=True))
        return native.Chip(gates, self.lag_noise, derive(seed, "lag noise"))


def draw_chip(network: Network, settings: TwinSettings, seed: int, design: str = "main") -> Chip:
    """Draw each lag and delay uniformly from its range. A seed and a design name one chip."""
    nodes = network.nodes
    if not nodes or len(network.xnor) != nodes:
        raise InputError("a network needs at least one node, and one xnor flag for each")
    if any(not 0 <= source < nodes for inputs in network.inputs for source in inputs):
        raise InputError(f"the network has an input that is none of its {nodes} nodes")
    rng = np.random.default_rng(derive(seed, "chip", design))
    lags = settings.gate_lag * (1 + settings.gate_spread * (2 * rng.random(nodes) - 1))
    span = settings.longest_delay - settings.shortest_delay
    delays = tuple(
        tuple((settings.shortest_delay + span * rng.random(len(inputs))).tolist())
        for inputs in network.inputs
    )
    shares = 1 + settings.gate_spread * (2 * rng.random((settings.readout_stages, nodes)) - 1)
    readout = tuple(map(tuple, (settings.readout_lag * shares.T).tolist()))
    return Chip(network, tuple(lags.tolist()), delays, readout, settings.lag_noise)
