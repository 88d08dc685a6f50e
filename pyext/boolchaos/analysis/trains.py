"""Pulse trains: what is kept of a waveform once it has been cut into pulses.

A file of trains is an `.npz` with an `index.json`. Train n's widths are the array `n`, a byte
each; a zero stands for the next value of `n-long`. Interpolated widths are float32.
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

from boolchaos.analysis.pulses import Frame, highs
from boolchaos.core.storage import Record, atomic
from boolchaos.errors import InputError

_INDEX = "index.json"


@dataclass(frozen=True)
class PulseTrain:
    """One node's pulses in order of occurrence. `widths` are in samples of `dt` seconds.

    They were cut at `threshold` volts from `frames`, which held `samples` samples in all.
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
        return highs(self.frames)

    def log_widths(self) -> NDArray[np.float64]:
        """T = log₂(width in ns), or of the width in samples where there is no time base."""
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


def _put(archive: zipfile.ZipFile, name: str, array: NDArray[Any]) -> None:
    # A bare ZipInfo has a fixed date, so that the same trains give the same bytes.
    with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
        np.save(member, array)


def _get(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(f"{name}.npy") as member:
        return np.asarray(np.lib.format.read_array(member))  # type: ignore[no-untyped-call]


def write_trains(trains: Iterable[PulseTrain], path: Path) -> None:
    """Store one shard's trains, holding only one at a time."""
    entries = []
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for number, train in enumerate(trains):
            entries.append(_Entry.model_validate(train, from_attributes=True))
            if train.widths.dtype.kind == "f":
                _put(archive, str(number), train.widths.astype("<f4"))
                continue
            short, long = train.widths.astype(np.uint8), np.flatnonzero(train.widths > 255)
            short[long] = 0
            _put(archive, str(number), short)
            if len(long):
                _put(archive, f"{number}-long", train.widths[long].astype("<u4"))
        archive.writestr(zipfile.ZipInfo(_INDEX), _Index(trains=tuple(entries)).to_json())


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, _Index]]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive, _Index.from_json(archive.read(_INDEX), path)
    except InputError:
        raise
    except (zipfile.BadZipFile, KeyError, ValueError, EOFError) as error:
        raise InputError(f"{path}: damaged ({error}); delete it and run again") from None


def _widths(archive: zipfile.ZipFile, number: int) -> NDArray[Any]:
    stored = _get(archive, str(number))
    if stored.dtype.kind == "f":
        return stored
    if stored.all():
        return stored.astype(np.uint16)
    long = _get(archive, f"{number}-long")
    widths = stored.astype(np.uint16 if long.max() < 2**16 else np.uint32)
    widths[stored == 0] = long
    return widths


def read_trains(paths: Iterable[Path], nodes: Collection[int] | None = None) -> list[PulseTrain]:
    """The trains of several shards, by acquisition and node; only those of `nodes`, if given.

    Widths are uint16, uint32 if any needs it, or float32 if interpolated.
    """
    wanted = None if nodes is None else set(nodes)
    trains = []
    for path in paths:
        with _opened(path) as (archive, index):
            trains += [
                PulseTrain(widths=_widths(archive, number), **dict(entry))
                for number, entry in enumerate(index.trains)
                if wanted is None or entry.node in wanted
            ]
    return sorted(trains, key=lambda train: (train.acquisition, train.node))


def pulse_counts(paths: Iterable[Path]) -> dict[int, int]:
    """The number of pulses of each node present, in node order, without reading any widths."""
    counts: dict[int, int] = {}
    for path in paths:
        with _opened(path) as (_, index):
            counts |= {e.node: sum(frame.pulses for frame in e.frames) for e in index.trains}
    return dict(sorted(counts.items()))
