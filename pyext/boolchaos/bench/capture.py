"""The capture loop: take what a store lacks, and nothing that it has."""

import errno
import logging
import shutil
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from boolchaos.bench.errors import BenchError
from boolchaos.bench.recordings import Window
from boolchaos.bench.rig import Rig
from boolchaos.core.progress import NOTICE, track
from boolchaos.waveforms.store import Conditions, Selection, Store
from boolchaos.waveforms.traces import TraceIndex

CAPTURES = Path("captures")
LAB_BITS = 16  # a real scope picks 8 or 16 by its sample rate, so plan for the larger

_OVERHEAD = 8192  # bytes an acquisition: its record, and the rest of the samples' last block
_log = logging.getLogger(__name__)


def shard_of(selections: Sequence[Selection], shard: int, shards: int) -> Sequence[Selection]:
    """Slice number `shard`, from 1, of `shards` that differ in length by one at most."""
    count = len(selections)
    return selections[count * (shard - 1) // shards : count * shard // shards]


def bytes_needed(acquisitions: int, window: Window, bits: int) -> int:
    """The disk space that so many acquisitions take."""
    return acquisitions * (2 * window.samples * bits // 8 + _OVERHEAD)


def nearest_folder(folder: Path) -> Path:
    """`folder`, or the one in which it would be made."""
    folder = folder.resolve()
    return next(path for path in (folder, *folder.parents) if path.exists())


def free_bytes(folder: Path) -> int:
    """The free space where `folder` is, or would be."""
    return shutil.disk_usage(nearest_folder(folder)).free


def capture(
    store: Store,
    selections: Sequence[Selection],
    open_rig: Callable[[], AbstractContextManager[Rig]],
    window: Window,
    bits: int,
    inspect: Callable[[NDArray[Any], Conditions], None] | None = None,
) -> None:
    """Complete `store`, showing each new acquisition to `inspect`.

    If it is complete already, no instrument is touched.
    """
    store.prepare(selections)
    missing = [nodes for nodes in track(selections, "checking the store") if not store.holds(nodes)]
    if kept := len(selections) - len(missing):
        _log.log(NOTICE, "%d of %d acquisitions are in %s", kept, len(selections), store.folder)
    if not missing:
        return
    needed, free = bytes_needed(len(missing), window, bits), free_bytes(store.folder)
    if needed > free:
        raise BenchError(
            f"{store.folder}: not enough disk space: {len(missing):,} acquisitions need up to "
            f"{needed / 1e6:,.1f} MB, and {free / 1e6:,.1f} MB are free"
        )
    with open_rig() as rig:
        for nodes in track(missing, "acquisitions"):
            taken = rig.acquire(nodes)
            try:
                store.add(*taken)
            except OSError as error:
                if error.errno not in (errno.ENOSPC, errno.EDQUOT):
                    raise
                raise BenchError(
                    f"{store.folder}: the disk is full; make room and run again to resume"
                ) from None
            _log.info("stored %s", store.path(nodes))
            if inspect is not None:
                inspect(*taken)


def index_of(store: Store, selections: Sequence[Selection]) -> TraceIndex:
    """The traces of acquisitions that `capture` has completed."""
    traces = [trace for nodes in selections for trace in store.traces(nodes)]
    return TraceIndex(source=store.data_set.source, traces=tuple(traces))
