"""Capture a recording from the lab's instruments."""

import logging
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from boolchaos.bench.capture import CAPTURES, LAB_BITS, capture, index_of, shard_of
from boolchaos.bench.lab import lab_data_set, lab_rig
from boolchaos.bench.lock import lock_folder
from boolchaos.bench.quality import ADVICE, Flag, flags
from boolchaos.bench.recordings import Recording
from boolchaos.bench.settings import BenchSettings
from boolchaos.fpga.records import Design
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.waveforms.store import Conditions, Store

_log = logging.getLogger(__name__)


def main(
    *,
    design: Path,
    build: list[Path],
    traces: list[Path],
    recording: Recording,
    bench: BenchSettings,
    fpga: FpgaSettings,
) -> None:
    """Capture the missing acquisitions. `build` is empty if the user programs the board."""
    chip, selections, window = Design.read(design), recording.selections(), recording.window
    store = Store(CAPTURES, lab_data_set(recording, chip, bench))
    reported: set[Flag] = set()

    def warn_early(samples: NDArray[Any], conditions: Conditions) -> None:
        for codes, row in zip(samples, conditions.rows, strict=True):
            for flag in flags(codes, clipped=row.clipped):
                if flag not in reported:
                    reported.add(flag)
                    _log.warning(
                        "node %d is %s, and other nodes may be too: %s",
                        row.node,
                        flag,
                        ADVICE[flag],
                    )

    open_rig = partial(lab_rig, bench, chip, window, build[0] if build else None, fpga)
    with lock_folder(CAPTURES):
        capture(store, selections, open_rig, window, LAB_BITS, warn_early)
    for shard, path in enumerate(traces, start=1):
        index_of(store, shard_of(selections, shard, len(traces))).write(path)
