"""Capture one shard of a recording from the twin, through the lab's drivers."""

from contextlib import AbstractContextManager
from pathlib import Path

from boolchaos.bench.capture import CAPTURES, capture, shard_of, write_shard
from boolchaos.bench.drivers import find_driver
from boolchaos.bench.recordings import Recording
from boolchaos.bench.rig import Rig
from boolchaos.bench.settings import BUILT_IN_DRIVER, Inputs, Transfer
from boolchaos.bench.virtual.twin import replay, virtual_rig
from boolchaos.core.source import Source
from boolchaos.fpga.records import Design
from boolchaos.pipeline.digest import module_digests
from boolchaos.twin.edges import Edges
from boolchaos.twin.settings import TwinSettings
from boolchaos.waveforms.store import DataSet, Store
from boolchaos.waveforms.traces import xxh3

# The job server runs these two lines once for all the captures of a run.
_CODE = module_digests("boolchaos.bench.virtual.twin")
find_driver(BUILT_IN_DRIVER)


def main(
    *,
    edges: Path,
    design: Path,
    traces: Path,
    quality: Path,
    recording: Recording,
    shard: int,
    shards: int,
    inputs: Inputs,
    bits: int,
    transfer: Transfer,
    twin: TwinSettings,
    seed: int,
) -> None:
    """Capture the shard's missing acquisitions, and write its index and its quality record."""
    chip = Design.read(design)
    identity = {
        "design_id": chip.design_id,
        "edges": xxh3(edges),
        "twin": twin.model_dump(),
        "seed": seed,
        "window": recording.window.model_dump(),
        "inputs": inputs.model_dump(include={"channels", "scale", "offset"}),
        "bits": bits,
        "code": _CODE,
    }
    source = Source.of_twin(twin.delays == "routed")
    store = Store(CAPTURES, DataSet(source=source, recording=recording.name, identity=identity))

    # One job is enough to exercise TekHSI, which takes more CPU time here and gives the same files.
    if (recording.name, shard) != ("characterize", 1):
        transfer = "curve"

    def open_rig() -> AbstractContextManager[Rig]:
        signal = replay(Edges.read(edges), twin, seed, recording.name)
        return virtual_rig(signal, chip, recording, inputs, bits, transfer)

    selections = shard_of(recording.selections(), shard, shards)
    checked = capture(store, selections, open_rig, recording.window, bits)
    write_shard(store, checked, chip.design_id, traces, quality)
