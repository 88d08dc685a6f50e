"""Store and read pulse trains, which are what remains of waveforms after pulse extraction.

A file of trains is an `.npz` archive with an `index.json`. The widths of train n are in the array
`n`, with one byte per width. A width above 255 is stored as zero, and its value is the next one in
the array `n-long`. Interpolated widths are stored as float32.
"""

import zipfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from boolchaos.analysis.pulses import Frame, is_high
from boolchaos.core.storage import Record, atomic
from boolchaos.errors import InputError

_INDEX = "index.json"


@dataclass(frozen=True)
class PulseTrain:
    """One node's pulses, in order of time.

    The `widths` are in samples, and one sample lasts `dt` seconds. The pulses were extracted from
    `frames` at a `threshold` in volts. `samples` is the total length of those frames.
    """

    node: int
    acquisition: str
    widths: NDArray[Any]
    dt: float | None
    samples: int = 0
    threshold: float = 0.0
    frames: tuple[Frame, ...] = ()

    @property
    def high(self) -> NDArray[np.bool_]:
        """Whether each pulse is high."""
        return is_high(self.frames)

    def typical_width(self) -> float:
        """Return the mean width, limited so that a few long idle stretches cannot dominate it."""
        return float(min(self.widths.mean(), 10 * np.median(self.widths)))

    def log_widths(self) -> NDArray[np.float64]:
        """Return T = log₂(width in ns). Without a time base, the width is in samples."""
        unit = 1.0 if self.dt is None else self.dt * 1e9
        return np.asarray(np.log2(self.widths.astype(np.float64) * unit))


class _Entry(BaseModel):
    node: int
    acquisition: str
    dt: float | None
    samples: int
    threshold: float
    frames: tuple[Frame, ...]


class _Index(Record):
    trains: tuple[_Entry, ...]


def _write_array(archive: zipfile.ZipFile, name: str, array: NDArray[Any]) -> None:
    # A new ZipInfo has a fixed date, so the same trains always give the same bytes.
    with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
        np.save(member, array)


def _read_array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(f"{name}.npy") as member:
        return np.asarray(np.lib.format.read_array(member))  # type: ignore[no-untyped-call]


def write_trains(trains: Iterable[PulseTrain], path: Path) -> None:
    """Write one shard's trains to `path`. Only one train is in memory at a time."""
    entries = []
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for number, train in enumerate(trains):
            entries.append(_Entry.model_validate(train, from_attributes=True))
            if train.widths.dtype.kind == "f":
                _write_array(archive, str(number), train.widths.astype("<f4"))
                continue
            short, long = train.widths.astype(np.uint8), np.flatnonzero(train.widths > 255)
            short[long] = 0
            _write_array(archive, str(number), short)
            if len(long):
                dtype = "<u4" if train.widths.max() < 2**32 else "<u8"
                _write_array(archive, f"{number}-long", train.widths[long].astype(dtype))
        archive.writestr(zipfile.ZipInfo(_INDEX), _Index(trains=tuple(entries)).to_json())


@contextmanager
def _open_trains(path: Path) -> Iterator[tuple[zipfile.ZipFile, _Index]]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive, _Index.from_json(archive.read(_INDEX), path)
    except InputError:
        raise
    except (zipfile.BadZipFile, KeyError, ValueError, EOFError) as error:
        raise InputError(f"{path}: damaged ({error}); delete it and run again") from None


def _read_widths(archive: zipfile.ZipFile, number: int) -> NDArray[Any]:
    stored = _read_array(archive, str(number))
    if stored.dtype.kind == "f":
        return stored
    if stored.all():
        return stored.astype(np.uint16)
    long = _read_array(archive, f"{number}-long")
    widths = stored.astype(np.uint16 if long.max() < 2**16 else long.dtype)
    widths[stored == 0] = long
    return widths


def read_trains(paths: Iterable[Path], nodes: Collection[int] | None = None) -> list[PulseTrain]:
    """Read the trains of several shards, sorted by acquisition and then by node.

    If `nodes` is given, only those nodes are read. A train's widths are uint16, or wider if one of
    them is too large for that. Interpolated widths are float32.
    """
    wanted = None if nodes is None else set(nodes)
    trains = []
    for path in paths:
        with _open_trains(path) as (archive, index):
            trains += [
                PulseTrain(widths=_read_widths(archive, number), **dict(entry))
                for number, entry in enumerate(index.trains)
                if wanted is None or entry.node in wanted
            ]
    return sorted(trains, key=lambda train: (train.acquisition, train.node))


def pulse_counts(paths: Iterable[Path]) -> dict[int, int]:
    """Return the number of pulses per node, in node order, without reading any widths."""
    counts: dict[int, int] = {}
    for path in paths:
        with _open_trains(path) as (_, index):
            for entry in index.trains:
                counts[entry.node] = sum(frame.pulses for frame in entry.frames)
    return dict(sorted(counts.items()))


def node_to_show(paths: Iterable[Path], wanted: int) -> int:
    """Return `wanted`, or the node with the most pulses if `wanted` is missing or has none."""
    counts = pulse_counts(paths)
    return wanted if counts.get(wanted) else max(counts, key=lambda node: counts[node])
