"""The capture loop, which takes only the acquisitions that are missing from a store."""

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
LAB_BITS = 16  # A real scope chooses 8 or 16 bits by its sample rate, so plan for the larger.

# Disk space per acquisition for its JSON file and the unused end of its last disk block.
_OVERHEAD_BYTES = 8192
_log = logging.getLogger(__name__)


def shard_of(selections: Sequence[Selection], shard: int, shards: int) -> Sequence[Selection]:
    """Split `selections` into `shards` slices and return slice number `shard`, counted from 1.

    The lengths of the slices differ by at most one.
    """
    count = len(selections)
    return selections[count * (shard - 1) // shards : count * shard // shards]


def bytes_needed(acquisitions: int, window: Window, bits: int) -> int:
    """Return the disk space that this number of acquisitions needs."""
    return acquisitions * (2 * window.samples * bits // 8 + _OVERHEAD_BYTES)


def nearest_folder(folder: Path) -> Path:
    """Return `folder` if it exists, or else its nearest parent that does."""
    folder = folder.resolve()
    return next(path for path in (folder, *folder.parents) if path.exists())


def free_bytes(folder: Path) -> int:
    """Return the free space on the disk that holds `folder`, which need not exist yet."""
    return shutil.disk_usage(nearest_folder(folder)).free


def capture(
    store: Store,
    selections: Sequence[Selection],
    open_rig: Callable[[], AbstractContextManager[Rig]],
    window: Window,
    bits: int,
    inspect: Callable[[NDArray[Any], Conditions], None] | None = None,
) -> None:
    """Take the acquisitions that `store` lacks, and pass each new one to `inspect`.

    If the store is already complete, no instrument is contacted.
    """
    store.prepare(selections)
    missing = [nodes for nodes in track(selections, "checking the store") if not store.holds(nodes)]
    if kept := len(selections) - len(missing):
        _log.log(
            NOTICE, "%d of %d acquisitions are already in %s", kept, len(selections), store.folder
        )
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
                    f"{store.folder}: the disk is full; free some space and run again to resume"
                ) from None
            _log.info("stored %s", store.path(nodes))
            if inspect is not None:
                inspect(*taken)


def index_of(store: Store, selections: Sequence[Selection]) -> TraceIndex:
    """Return the index of the traces in acquisitions that `capture` has stored."""
    traces = [trace for nodes in selections for trace in store.traces(nodes)]
    return TraceIndex(source=store.data_set.source, traces=tuple(traces))
