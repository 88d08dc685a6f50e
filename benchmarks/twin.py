"""Compare the speed of the twin with that of Icarus Verilog."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.race import Race
from boolchaos.lattice.graph import build_network
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.twin.chip import Chip, draw_chip
from boolchaos.twin.edges import Edges
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate

SEED = 1
SETTINGS = TwinSettings(warm_up=0)
DURATION = 20e-6
PEER_DURATION = 0.5e-6
RING = Network(inputs=tuple(((n - 1) % 9,) for n in range(9)), xnor=(True,) + (False,) * 8)


def verilog(chip: Chip, duration: float) -> str:
    """Return Verilog that runs the same chip from reset and prints each node's number of edges.

    Each gate has an inertial delay of τ·ln 2. This is both its delay from a steady state and the
    shortest pulse that it passes. Wires pass every pulse.
    """
    nodes = range(chip.network.nodes)
    lines = ["`timescale 1ps/1ps", "module bench;", "reg on = 0;"]
    lines += [f"wire n{node};" for node in nodes]
    for node in nodes:
        terms = ["1'b1"] if chip.network.xnor[node] else []
        for source, delay in zip(chip.network.inputs[node], chip.delays[node], strict=True):
            terms.append(wire := f"w{source}_{node}")
            lines.append(
                f"reg {wire}; always @(n{source}) {wire} <= #{delay * 1e12:.0f} n{source};"
            )
        gate_delay = chip.time_constants[node] * np.log(2) * 1e12
        lines.append(f"assign #{gate_delay:.0f} n{node} = on ? {' ^ '.join(terms)} : 1'b0;")
        lines.append(f"integer c{node}; always @(n{node}) c{node} = c{node} + 1;")
    lines.append("initial begin #1000 on = 1;")
    lines += [f"c{node} = 0;" for node in nodes]
    lines.append(f"#{duration * 1e12:.0f};")
    lines += [f'$display("%0d", c{node});' for node in nodes]
    return "\n".join([*lines, "$finish; end", "endmodule"])


def icarus(network: Network, folder: Path) -> Callable[[], NDArray[np.float64]]:
    """Compile a network, and return a function that runs it and gives each node's edge rate."""
    source = folder / f"bench{network.nodes}.v"
    source.write_text(verilog(draw_chip(network, SETTINGS, SEED), PEER_DURATION))
    program = source.with_suffix(".vvp")
    subprocess.run(["iverilog", "-o", program, source], check=True)

    def run() -> NDArray[np.float64]:
        lines = subprocess.check_output(["vvp", "-n", program], text=True).splitlines()
        return np.array([int(line) for line in lines if line.isdigit()]) / PEER_DURATION

    return run


def inner_rates(network: Network) -> NDArray[np.float64]:
    """Return the twin's edge rates without readout chains, for the same run as Icarus makes."""
    settings = TwinSettings(warm_up=0, readout_stages=0, engine="step")
    return simulate(network, settings, PEER_DURATION, SEED, start="reset").rates()


def races() -> Iterator[Race]:
    """Yield the benchmark on the paper's lattice.

    Our time includes the readout chains, which Icarus does not simulate. Its time excludes
    compiling.
    """
    network = build_network(LatticeSettings())
    with tempfile.TemporaryDirectory() as folder:

        def check(ours: Edges, peer: NDArray[np.float64]) -> None:
            # In a slow ring the two models are equivalent, so their rates must agree.
            np.testing.assert_allclose(inner_rates(RING), icarus(RING, Path(folder))(), rtol=0.03)
            # In the lattice the models differ. A gate that is still near its threshold passes
            # pulses that an inertial delay filters out, so Icarus has fewer edges to simulate.
            assert len(peer) == ours.nodes
            assert min(peer.min(), ours.rates().min()) > 1e8
            assert 1 < inner_rates(network).mean() / peer.mean() < 3

        yield Race(
            work=f"Twin, {network.nodes} nodes, {DURATION * 1e6:g} µs",
            peer_name="Icarus Verilog, inertial delays",
            ours=lambda threads: simulate(network, SETTINGS, DURATION, SEED, threads=threads),
            peer=icarus(network, Path(folder)),
            check=check,
            target=30,
            threaded=True,
            peer_share=PEER_DURATION / DURATION,
        )
