"""Capture one shard of a recording from the twin, through the lab's drivers."""

from contextlib import AbstractContextManager
from pathlib import Path

from boolchaos.bench.capture import CAPTURES, capture, shard_of, write_shard
from boolchaos.bench.recordings import Recording
from boolchaos.bench.rig import Rig
from boolchaos.bench.settings import Inputs, Transfer
from boolchaos.bench.virtual.twin import replay, virtual_rig
from boolchaos.core.source import Source
from boolchaos.core.storage import sha256
from boolchaos.fpga.records import Design
from boolchaos.pipeline.digest import module_digests
from boolchaos.twin.edges import Edges
from boolchaos.twin.settings import TwinSettings
from boolchaos.waveforms.store import DataSet, Store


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
        "edges": sha256(edges),
        "twin": twin.model_dump(),
        "seed": seed,
        "window": recording.window.model_dump(),
        "inputs": inputs.model_dump(include={"channels", "scale", "offset"}),
        "bits": bits,
        "code": module_digests("boolchaos.bench.virtual.twin"),
    }
    store = Store(
        CAPTURES, DataSet(source=Source.VIRTUAL, recording=recording.name, identity=identity)
    )

    def open_rig() -> AbstractContextManager[Rig]:
        signal = replay(Edges.read(edges), twin, seed, recording.name)
        return virtual_rig(signal, chip, recording, inputs, bits, transfer)

    selections = shard_of(recording.selections(), shard, shards)
    checked = capture(store, selections, open_rig, recording.window, bits)
    write_shard(store, checked, chip.design_id, traces, quality)
