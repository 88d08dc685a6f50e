"""Connect the twin to the virtual bench."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolchaos.bench.recordings import Recording
from boolchaos.bench.rig import Rig
from boolchaos.bench.settings import Inputs, Transfer
from boolchaos.bench.virtual.scope import Sampling, Signal
from boolchaos.bench.virtual.servers import VirtualBench
from boolchaos.core.seeds import derive
from boolchaos.fpga.records import Design
from boolchaos.twin.edges import Edges
from boolchaos.twin.render import render
from boolchaos.twin.settings import TwinSettings


def replay(edges: Edges, twin: TwinSettings, seed: int, recording: str) -> Signal:
    """Return a signal that replays one simulated window, with separate noise for each node pair."""

    def signal(nodes: tuple[int, int], output: int, sampling: Sampling) -> NDArray[Any]:
        noise_seed = derive(seed, "capture", recording, *nodes, output)
        # A marker record can be longer than the simulated window, which then repeats.
        length = min(sampling.samples, int(edges.duration * sampling.sample_rate + 1))
        simulated = sampling._replace(samples=length)._asdict()
        codes = render(edges, nodes[output] - 1, twin, **simulated, seed=noise_seed)
        return codes if length == sampling.samples else np.resize(codes, sampling.samples)

    return signal


@contextmanager
def virtual_rig(
    signal: Signal,
    design: Design,
    recording: Recording,
    inputs: Inputs,
    bits: int,
    transfer: Transfer = "tekhsi",
) -> Iterator[Rig]:
    """Start a virtual bench, and yield a rig that reaches it through the lab's drivers."""
    with (
        VirtualBench(design, signal, inputs, bits).serve(transfer=transfer) as bench,
        Rig(bench, design, recording.window) as rig,
    ):
        yield rig
