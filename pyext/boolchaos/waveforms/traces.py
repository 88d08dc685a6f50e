"""Traces, which say where each node's waveform is stored, and the index that lists them.

The index is what capture hands to analysis. It has the same form for every kind of bench.
"""

import hashlib
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

import numpy as np
import xxhash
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


def xxh3(path: Path) -> str:
    """Return the file's XXH3 checksum in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, xxhash.xxh3_64).hexdigest()


@lru_cache(maxsize=64)
def _checksum(method: Callable[[Path], str], path: Path, *state: int) -> str:
    """Hash a file, and cache the result until its `state` on disk changes."""
    return method(path)


class StoredTrace(Trace, frozen=True):
    """A captured trace: one row of an acquisition's `.npy` file.

    `sha256` and `xxh3` are checksums of that file. XXH3 detects damage as well, and is many times
    faster. Captures from version 0.1 do not have it.
    """

    row: int
    gain: float
    offset: float
    xxh3: str | None = None

    def load(self) -> Waveform:
        """Check the file against its checksum, then map the samples into memory."""
        path = Path(self.path)
        try:
            state = path.stat()
        except FileNotFoundError:
            raise InputError(f"{path}: this capture is missing; {REMEDY}") from None
        method, expected = (xxh3, self.xxh3) if self.xxh3 else (sha256, self.sha256)
        if _checksum(method, path, state.st_ino, state.st_size, state.st_ctime_ns) != expected:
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
    unit: str = "V"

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
        return Waveform(
            frames, self.dt, self.gain, self.offset, self.channel, self.notes, self.unit
        )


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
