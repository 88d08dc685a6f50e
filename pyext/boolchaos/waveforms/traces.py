"""Traces, which say where each node's waveform is stored, and the index that lists them.

The index is what capture hands to analysis. It has the same form for every kind of bench.
"""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from boolchaos.core.source import Source
from boolchaos.core.storage import Record, sha256
from boolchaos.errors import InputError
from boolchaos.waveforms.changes import Changes
from boolchaos.waveforms.waveform import Waveform

REMEDY = "restore it, or delete results/traces and run again to capture what is missing"


class Trace(BaseModel, frozen=True):
    """One node's waveform. `node` counts from 1.

    Two traces are simultaneous only if they have the same `acquisition`.
    """

    node: int
    acquisition: str
    path: str
    sha256: str
    dt: float | None = None


@lru_cache(maxsize=64)
def _checksum(path: Path, *state: int) -> str:
    """Hash a file, and cache the result until its `state` on disk changes."""
    return sha256(path)


class StoredTrace(Trace, frozen=True):
    """A captured trace: one row of an acquisition's `.npy` file, whose checksum is `sha256`."""

    row: int
    gain: float
    offset: float

    def load(self) -> Waveform:
        """Check the file against its checksum, then map the samples into memory."""
        path = Path(self.path)
        try:
            state = path.stat()
        except FileNotFoundError:
            raise InputError(f"{path}: this capture is missing; {REMEDY}") from None
        if _checksum(path, state.st_ino, state.st_size, state.st_ctime_ns) != self.sha256:
            raise InputError(f"{path}: this capture fails its checksum; {REMEDY}")
        codes = np.asarray(np.load(path, mmap_mode="r"))[self.row]
        return Waveform((codes,), self.dt, self.gain, self.offset)


class FileTrace(Trace, frozen=True):
    """An imported trace: one `channel` of a user's `file`.

    `path` is an `.npy` copy of the samples, with one row per frame, or one row per change for a
    list of changes. Analyses read the copy, so the user's file is parsed only once.
    """

    file: str
    file_sha256: str
    channel: str
    gain: float
    offset: float
    notes: tuple[str, ...] = ()

    def load(self) -> Waveform:
        """Map the samples into memory."""
        try:
            stored = np.asarray(np.load(Path(self.path), mmap_mode="r"))
        except (FileNotFoundError, ValueError, EOFError):
            raise InputError(
                f"{self.path}: this copy of {self.file} is missing or damaged; "
                "delete results/traces and run again"
            ) from None
        frames = (Changes.from_rows(stored),) if stored.dtype.names else tuple(stored)
        return Waveform(frames, self.dt, self.gain, self.offset, self.channel, self.notes)


AnyTrace = StoredTrace | FileTrace


class TraceIndex(Record):
    """The traces in one shard of a recording, if any. `notes` say what was left out, and why."""

    source: Source
    traces: tuple[AnyTrace, ...]
    notes: tuple[str, ...] = ()


def read_traces(paths: Iterable[Path]) -> list[AnyTrace]:
    """Read several shards. Captured traces come in order of capture, imported ones by node."""
    traces = [trace for path in paths for trace in TraceIndex.read(path).traces]
    return sorted(traces, key=lambda trace: trace.node if isinstance(trace, FileTrace) else 0)
