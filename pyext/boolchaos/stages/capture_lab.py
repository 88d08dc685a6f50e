"""A recording, captured from the lab's instruments."""

import logging
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from boolchaos.bench.capture import CAPTURES, LAB_BITS, capture, index_of, shard_of
from boolchaos.bench.lab import lab_data_set, lab_rig
from boolchaos.bench.lock import take_turns
from boolchaos.bench.quality import ADVICE, Flag, flags
from boolchaos.bench.recordings import Recording
from boolchaos.bench.settings import BenchSettings
from boolchaos.fpga.design import Design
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
    """Capture what the store lacks. `build` is empty if the board is programmed by hand."""
    chip, selections, window = Design.read(design), recording.selections(), recording.window
    store = Store(CAPTURES, lab_data_set(recording, chip, bench))
    told: set[Flag] = set()

    def warn_early(samples: NDArray[Any], conditions: Conditions) -> None:
        for codes, row in zip(samples, conditions.rows, strict=True):
            for flag in flags(codes, clipped=row.clipped):
                if flag not in told:
                    told.add(flag)
                    _log.warning("node %d is %s, and more may be: %s", row.node, flag, ADVICE[flag])

    open_rig = partial(lab_rig, bench, chip, window, next(iter(build), None), fpga)
    with take_turns(CAPTURES):
        capture(store, selections, open_rig, window, LAB_BITS, warn_early)
    for shard, path in enumerate(traces, start=1):
        index_of(store, shard_of(selections, shard, len(traces))).write(path)
