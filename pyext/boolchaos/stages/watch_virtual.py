"""Rehearse the long watch on the twin."""

from pathlib import Path

from boolchaos.bench.recordings import Recording
from boolchaos.bench.settings import Inputs, WatchSettings
from boolchaos.bench.virtual.rehearsal import watch_twin
from boolchaos.findings.watch import write_watch
from boolchaos.fpga.records import Design
from boolchaos.lattice.network import Network
from boolchaos.twin.settings import TwinSettings


def main(
    *,
    network: Path,
    design: Path,
    table: Path,
    findings: Path,
    recording: Recording,
    inputs: Inputs,
    watch: WatchSettings,
    twin: TwinSettings,
    seed: int,
    threads: int,
) -> None:
    """Write the results of the rehearsal, which are not evidence for the paper's one-hour claim."""
    gates, chip = Network.read(network), Design.read(design)
    rehearsal = watch_twin(gates, chip, recording, inputs, watch, twin, seed, threads)
    write_watch(rehearsal, (), table, findings)
