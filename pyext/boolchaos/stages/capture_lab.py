"""Capture a recording from the lab's instruments, or find it among the stored data sets."""

from contextlib import AbstractContextManager
from pathlib import Path

from boolchaos.bench.capture import CAPTURES, LAB_BITS, capture, check_stored, shard_of, write_shard
from boolchaos.bench.data_sets import DataSets
from boolchaos.bench.errors import BenchError
from boolchaos.bench.lab import lab_rig
from boolchaos.bench.lock import lock_folder
from boolchaos.bench.recordings import Recording
from boolchaos.bench.rig import Rig
from boolchaos.bench.settings import BenchSettings
from boolchaos.fpga.records import Design
from boolchaos.fpga.settings import FpgaSettings


def main(
    *,
    design: Path,
    build: list[Path],
    traces: list[Path],
    quality: list[Path],
    recording: Recording,
    bench: BenchSettings,
    fpga: FpgaSettings,
) -> None:
    """Capture the missing acquisitions.

    `build` is empty if the user programs the board, or if no acquisition seemed to be missing.
    """
    chip, selections, window = Design.read(design), recording.selections(), recording.window
    store = DataSets(CAPTURES, recording, bench, fpga).choose(chip.design_id)

    def open_rig() -> AbstractContextManager[Rig]:
        if bench.board.program and not build:
            raise BenchError(f"{store.folder} was damaged; run again to capture what is missing")
        return lab_rig(bench, chip, window, build[0] if build else None, fpga)

    checked = check_stored(store, selections, chip.design_id)
    if checked is None:
        with lock_folder(CAPTURES):
            checked = capture(store, selections, open_rig, window, LAB_BITS)
    for shard, paths in enumerate(zip(traces, quality, strict=True), start=1):
        write_shard(store, shard_of(checked, shard, len(traces)), chip.design_id, *paths)
