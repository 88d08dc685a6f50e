"""One simulated chip: a network with a time constant for each gate and a delay for each wire."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log
from typing import Literal

import numpy as np

from boolchaos._native import twin as native
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError
from boolchaos.lattice.network import Delays, Network
from boolchaos.twin.settings import TwinSettings

Start = Literal["random", "reset"] | Sequence[int]


@dataclass(frozen=True)
class Chip:
    """A network and its timing. All times are in seconds.

    For each node, `time_constants` holds the gate's time constant, `delays` the delays of its input
    wires, and `readout` the time constants of its readout chain.
    """

    network: Network
    time_constants: tuple[float, ...]
    delays: tuple[tuple[float, ...], ...]
    readout: tuple[tuple[float, ...], ...]
    lag_noise: float

    def start_state(self, start: Start, seed: int) -> tuple[int, ...]:
        """Return one bit per node: all low for "reset", drawn from `seed`, or as given."""
        nodes = self.network.nodes
        if isinstance(start, str):
            if start == "reset":
                return (0,) * nodes
            if start != "random":
                raise InputError(f"start is '{start}'; use 'random', 'reset' or one bit per node")
            draws = np.random.default_rng(derive(seed, "start")).random(nodes)
            return tuple(int(draw < 0.5) for draw in draws)
        if len(start) != nodes or any(bit not in (0, 1) for bit in start):
            raise InputError(f"start must hold a 0 or a 1 for each of the {nodes} nodes")
        return tuple(map(int, start))

    def to_native(self, start: Start, seed: int) -> native.Chip:
        """Convert the chip for the Rust engines. `seed` sets the random start and the noise."""
        wires = (
            list(zip(inputs, delays, strict=True))
            for inputs, delays in zip(self.network.inputs, self.delays, strict=True)
        )
        state = map(bool, self.start_state(start, seed))
        gates = list(
            zip(wires, self.network.xnor, self.time_constants, state, self.readout, strict=True)
        )
        return native.Chip(gates, self.lag_noise, derive(seed, "lag noise"))


def draw_chip(network: Network, settings: TwinSettings, seed: int, design: str = "main") -> Chip:
    """Draw each time constant and delay uniformly from its range.

    The same `seed` and `design` always give the same chip. A network that carries the delays of a
    routed build gets those instead.
    """
    nodes = network.nodes
    if not nodes or len(network.xnor) != nodes:
        raise InputError("a network needs at least one node, and one xnor flag per node")
    if any(not 0 <= source < nodes for inputs in network.inputs for source in inputs):
        raise InputError(f"the network has an input that is not one of its {nodes} nodes")
    if network.delays is not None:
        return _routed_chip(network, network.delays, settings.lag_noise)
    if settings.delays == "routed":
        raise InputError(
            "twin.delays is routed, but this network has no delays; `boolchaos run` reads them "
            "from the build, and writes results/bitstream/DESIGN/network.json"
        )
    rng = np.random.default_rng(derive(seed, "chip", design))
    time_constants = settings.gate_lag * (1 + settings.gate_spread * (2 * rng.random(nodes) - 1))
    span = settings.longest_delay - settings.shortest_delay
    delays = tuple(
        tuple((settings.shortest_delay + span * rng.random(len(inputs))).tolist())
        for inputs in network.inputs
    )
    factors = 1 + settings.gate_spread * (2 * rng.random((settings.readout_stages, nodes)) - 1)
    readout = tuple(map(tuple, (settings.readout_lag * factors.T).tolist()))
    return Chip(network, tuple(time_constants.tolist()), delays, readout, settings.lag_noise)


def _routed_chip(network: Network, routed: Delays, lag_noise: float) -> Chip:
    """Return the chip whose delays from a steady state are those of the build.

    A filter's delay is then τ·ln 2. A gate has one time constant, which is set by its fastest
    input. The extra delay of each slower input is added to that input's wire.
    """
    fan_ins = [len(inputs) for inputs in network.inputs]
    per_input = ([len(row) for row in rows] for rows in (routed.wires, routed.gates))
    if any(lengths != fan_ins for lengths in per_input) or len(routed.readout) != network.nodes:
        raise InputError("the network's delays do not match its nodes and wires")
    delays = tuple(
        tuple(wire + gate - min(gates) for wire, gate in zip(wires, gates, strict=True))
        for wires, gates in zip(routed.wires, routed.gates, strict=True)
    )
    time_constants = tuple(min(gates, default=0.0) / log(2) for gates in routed.gates)
    readout = tuple(tuple(delay / log(2) for delay in stages) for stages in routed.readout)
    return Chip(network, time_constants, delays, readout, lag_noise)
