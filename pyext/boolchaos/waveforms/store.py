"""The capture store: a folder per data set and two files per acquisition. See docs/captures.md."""

import hashlib
import io
import json
import logging
import os
import re
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np
import xxhash
from numpy.typing import NDArray
from pydantic import BaseModel

from boolchaos.core.progress import NOTICE
from boolchaos.core.source import Source
from boolchaos.core.storage import Record, atomic, json_text, sha256
from boolchaos.errors import BoolchaosError, InputError
from boolchaos.waveforms.traces import StoredTrace

Selection = tuple[int, int]
"""The nodes, counted from 1, on the board's outputs A and B."""

DATA_SET_FILE = "dataset.json"
_RECORD_CHECKSUM_KEY = "record_sha256"
_log = logging.getLogger(__name__)


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


class Circuit(BaseModel, frozen=True):
    """What a lab measured, apart from its design ID, which changes with any edit to the HDL.

    `network` is a SHA-256 of the gates and wires. `pins` are outputs A and B, and the trigger.
    """

    network: str
    pins: tuple[str, str, str]


class DataSet(Record):
    """The description of a data set. `identity` holds the settings that distinguish it."""

    source: Source
    recording: str
    label: str = ""
    identity: dict[str, Any]
    circuit: Circuit | None = None

    @property
    def key(self) -> str:
        """The folder's name. If this formula changes, labs can no longer find their captures."""
        kind = "virtual" if self.source.is_simulated else self.source.name.lower()
        digest = _digest([kind, self.recording, self.label, self.identity])
        slug = "-".join(re.findall(r"[a-z0-9]+", self.label.lower()))[:32]
        return "-".join(filter(None, (kind, self.recording, slug, digest[:12])))


class Instruments(BaseModel, frozen=True):
    """The scope's `*IDN?`, the board, the design that it reported, and the build's SHA-256."""

    scope: str
    board: str
    design_id: str
    bitstream: str | None


class Row(BaseModel, frozen=True):
    """One channel: volts = sample × `gain` + `offset`. `clipped` is as reported by the scope."""

    node: int
    channel: int
    gain: float
    offset: float
    clipped: bool


class Conditions(BaseModel, frozen=True):
    """How an acquisition was taken. `time` is in UTC; `setup` holds the scope's actual settings."""

    rows: tuple[Row, Row]
    dt: float
    time: str
    instruments: Instruments
    setup: dict[str, str]

    @property
    def nodes(self) -> Selection:
        """The node of each row."""
        return self.rows[0].node, self.rows[1].node


class Acquisition(Record, Conditions, frozen=True):
    """The `.json` file next to an acquisition's `.npy` file.

    `sha256` and `xxh3` are checksums of the `.npy` file; version 0.1 wrote only the first. The
    `.json` file has its own checksum, because one wrong digit in a gain would change every sample.
    """

    key: str
    sha256: str
    xxh3: str | None = None

    def to_json(self) -> str:
        """Return the file's text, which ends with the checksum of the other fields."""
        fields = {"version": self.VERSION, **self.model_dump(mode="json")}
        return json_text(fields | {_RECORD_CHECKSUM_KEY: _digest(fields)})

    @classmethod
    def from_json(cls, text: bytes, origin: str | Path) -> Self:
        """Parse a stored record, and raise an error if it fails its checksum."""
        record, fields = super().from_json(text, origin), json.loads(text)
        if fields.pop(_RECORD_CHECKSUM_KEY, None) != _digest(fields):
            raise InputError(f"{origin}: this record of a capture fails its checksum")
        return record


@lru_cache(maxsize=4)
def _npy_header(shape: tuple[int, ...], dtype: str) -> bytes:
    header = io.BytesIO()
    npy: Any = np.lib.format  # Only some versions of numpy annotate it.
    npy.write_array_header_1_0(header, {"descr": dtype, "fortran_order": False, "shape": shape})
    return header.getvalue()


def require_reachable(root: Path) -> None:
    """Raise an error if `root` is a broken link, for example to a disk that is not mounted."""
    if root.is_symlink() and not root.exists():
        raise InputError(f"{root} is a link to {root.readlink()}, which is missing; is it mounted?")


class Store:
    """One data set under `root`. Measured files are flushed to disk, and never replaced."""

    def __init__(self, root: Path, data_set: DataSet) -> None:
        require_reachable(root)
        self.data_set, self.folder = data_set, root / data_set.key
        self._measured = data_set.source is Source.LAB

    def path(self, nodes: Selection) -> Path:
        """Return the path of an acquisition's samples."""
        return self.folder / f"{nodes[0]:05}-{nodes[1]:05}.npy"

    def prepare(self, selections: Collection[Selection] = ()) -> None:
        """Create the folder, and delete partial files of `selections` that a killed run left."""
        if not (self.folder / DATA_SET_FILE).exists():
            if self._measured:
                self._report_similar_data_sets()
            self.data_set.write(self.folder / DATA_SET_FILE)
        stems = {self.path(nodes).stem for nodes in selections}
        for scratch in self.folder.glob(".part-*"):
            if scratch.stem.split("-", 2)[-1] in stems:
                scratch.unlink()

    def count(self, selections: Collection[Selection]) -> int:
        """Return how many of these acquisitions have both their files, without checking them."""
        present = {path.name for path in self.folder.glob("[0-9]*")}
        stems = (self.path(nodes).stem for nodes in selections)
        return sum({f"{stem}.npy", f"{stem}.json"} <= present for stem in stems)

    def record(self, nodes: Selection) -> Acquisition:
        """Return the record of an acquisition. Its samples are not checked."""
        path = self.path(nodes).with_suffix(".json")
        found = Acquisition.read(path)
        if found.nodes != nodes or found.key != self.folder.name:
            raise InputError(f"{path}: this record belongs to another acquisition")
        return found

    def read(self, nodes: Selection) -> tuple[NDArray[Any], Acquisition]:
        """Return an acquisition's samples and record. Raise an error if either is damaged."""
        path, record = self.path(nodes), self.record(nodes)
        if record.sha256 != sha256(path):
            raise InputError(f"{path}: this capture fails its checksum")
        return np.asarray(np.load(path, mmap_mode="r")), record

    def recover(self, nodes: Selection) -> tuple[NDArray[Any], Acquisition] | None:
        """Return the acquisition of `nodes` if it is stored and undamaged, or else None.

        Damaged files are moved to `damaged/` if they were measured, and deleted if they were
        simulated.
        """
        samples = self.path(nodes)
        files = [path for path in (samples, samples.with_suffix(".json")) if path.exists()]
        if len(files) == 2:
            try:
                return self.read(nodes)
            except InputError:
                if _is_newer(files[1].read_bytes()):
                    raise
        if files:
            self._set_aside(files)
        return None

    def add(self, samples: NDArray[Any], conditions: Conditions) -> Acquisition:
        """Store an acquisition. It counts as stored once its `.npy` file has its final name."""
        path, samples = self.path(conditions.nodes), np.ascontiguousarray(samples)
        # These are the bytes of `numpy.save`, which would copy the samples before hashing them.
        parts = (_npy_header(samples.shape, samples.dtype.str), samples.data)
        digest, fast_digest = hashlib.sha256(), xxhash.xxh3_64()
        with atomic(path) as new_samples, atomic(path.with_suffix(".json")) as new_record:
            with self._create(new_samples) as file:
                for part in parts:
                    digest.update(part)
                    fast_digest.update(part)
                    file.write(part)
            record = Acquisition(
                **dict(conditions),
                key=self.folder.name,
                sha256=digest.hexdigest(),
                xxh3=fast_digest.hexdigest(),
            )
            with self._create(new_record) as file:
                file.write(record.to_json().encode())
            if path.exists():
                raise BoolchaosError(f"{path}: already captured; is another run using this folder?")
        if self._measured:
            folder = os.open(self.folder, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        return record

    def traces(self, acquisition: Acquisition) -> list[StoredTrace]:
        """Return one trace per node of an acquisition. A node on both outputs is listed once."""
        nodes = acquisition.nodes
        path = self.path(nodes)
        return [
            StoredTrace(
                node=row.node,
                acquisition=f"{self.data_set.recording}/{path.stem}",
                path=path.as_posix(),
                sha256=acquisition.sha256,
                xxh3=acquisition.xxh3,
                dt=acquisition.dt,
                row=index,
                gain=row.gain,
                offset=row.offset,
            )
            for index, row in enumerate(acquisition.rows[: len(set(nodes))])
        ]

    def _report_similar_data_sets(self) -> None:
        """Tell a user who expected to resume an older data set why a new one is starting."""
        ours = self.data_set
        for path in sorted(self.folder.parent.glob(f"lab-{ours.recording}-*/{DATA_SET_FILE}")):
            with suppress(InputError, OSError):
                theirs = DataSet.read(path)
                changed = [
                    k for k, value in ours.identity.items() if theirs.identity.get(k) != value
                ]
                if theirs.label == ours.label and changed:
                    _log.log(
                        NOTICE, "%s is kept, but differs in %s", path.parent, ", ".join(changed)
                    )

    @contextmanager
    def _create(self, path: Path) -> Iterator[BinaryIO]:
        with path.open("wb") as file:
            yield file
            if self._measured:
                file.flush()
                os.fsync(file.fileno())

    def _set_aside(self, files: list[Path]) -> None:
        place = self.folder / "damaged" / f"{files[0].stem}-{secrets.token_hex(4)}"
        for file in files:
            if self._measured:
                place.mkdir(parents=True, exist_ok=True)
                file.rename(place / file.name)
            else:
                file.unlink()
        kept = f"; its files are now in {place}" if self._measured else ""
        _log.warning("%s: incomplete or damaged, so it will be captured again%s", files[0], kept)


def _is_newer(text: bytes) -> bool:
    """Return whether a record is from a later release. Such a record must not be set aside."""
    try:
        return bool(json.loads(text)["version"] > Acquisition.VERSION)
    except (ValueError, RecursionError, LookupError, TypeError):
        return False
