"""Rehearse the long watch on the twin."""

from boolchaos.bench.recordings import Recording
from boolchaos.bench.settings import Inputs, WatchSettings
from boolchaos.bench.virtual.twin import replay, virtual_rig
from boolchaos.bench.watch import Watch, rehearse
from boolchaos.fpga.records import Design
from boolchaos.lattice.network import Network
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate


def watch_twin(
    network: Network,
    design: Design,
    recording: Recording,
    inputs: Inputs,
    settings: WatchSettings,
    twin: TwinSettings,
    seed: int,
    threads: int | None = None,
) -> Watch:
    """Simulate one window of `recording`, and check it in the same way as a watch in the lab."""
    edges = simulate(
        network, twin, recording.window.duration, seed, stretch="watch", threads=threads
    )
    with virtual_rig(replay(edges, twin, seed, "watch"), design, recording, inputs, 8) as rig:
        return rehearse(rig, recording.selections(), settings)
