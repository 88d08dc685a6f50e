"""The capture store: a folder a data set, two files an acquisition. See docs/captures.md."""

import hashlib
import json
import logging
import os
import re
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from boolchaos.core.progress import NOTICE
from boolchaos.core.source import Source
from boolchaos.core.storage import Record, atomic, sha256
from boolchaos.errors import BoolchaosError, InputError
from boolchaos.waveforms.traces import REMEDY, StoredTrace

Selection = tuple[int, int]
"""The nodes, counted from 1, on the board's outputs A and B."""

DATA_SET_FILE = "dataset.json"
_SEAL = "record_sha256"
_log = logging.getLogger(__name__)


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


class DataSet(Record):
    """What a folder holds. `identity` is all that sets it apart from any other."""

    source: Source
    recording: str
    label: str = ""
    identity: dict[str, Any]

    @property
    def key(self) -> str:
        """The folder's name. A change here would hide every lab's captures from its next run."""
        kind = self.source.name.lower()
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
    """One channel: volts = sample × `gain` + `offset`. `clipped` is the scope's own verdict."""

    node: int
    channel: int
    gain: float
    offset: float
    clipped: bool


class Conditions(BaseModel, frozen=True):
    """How samples were taken. `time` is UTC; `setup` is the scope's settings as read back."""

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
    """The `.json` beside an acquisition's `.npy`, whose checksum is `sha256`.

    The file has a checksum of its own too: one wrong digit of a gain spoils every sample.
    """

    key: str
    sha256: str

    def to_json(self) -> str:
        """The file's text, which ends with the checksum of the rest."""
        fields = json.loads(super().to_json())
        return json.dumps(fields | {_SEAL: _digest(fields)}, ensure_ascii=False, indent=1) + "\n"

    @classmethod
    def from_json(cls, text: bytes, origin: str | Path) -> Self:
        """Parse a stored record, if it is as it was written."""
        record, fields = super().from_json(text, origin), json.loads(text)
        if fields.pop(_SEAL, None) != _digest(fields):
            raise InputError(f"{origin}: this record of a capture fails its checksum; {REMEDY}")
        return record


class _Hashing:
    """A file that takes the checksum of what is written to it."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.digest = file, hashlib.sha256()

    def write(self, data: bytes, /) -> None:
        self.digest.update(data)
        self._file.write(data)


def require_reachable(root: Path) -> None:
    """Raise if `root` is a link to nowhere, as when the disk that holds the captures is away."""
    if root.is_symlink() and not root.exists():
        raise InputError(f"{root} is a link to {root.readlink()}, which is missing; is it mounted?")


class Store:
    """One data set under `root`. Measured files are flushed to disk, and never replaced."""

    def __init__(self, root: Path, data_set: DataSet) -> None:
        require_reachable(root)
        self.data_set, self.folder = data_set, root / data_set.key
        self._measured = data_set.source is Source.LAB

    def path(self, nodes: Selection) -> Path:
        """Where the samples of an acquisition are."""
        return self.folder / f"{nodes[0]:05}-{nodes[1]:05}.npy"

    def prepare(self, selections: Collection[Selection] = ()) -> None:
        """Make the folder, and clear away what a killed run left half written of `selections`."""
        if not (self.folder / DATA_SET_FILE).exists():
            if self._measured:
                self._name_siblings()
            self.data_set.write(self.folder / DATA_SET_FILE)
        stems = {self.path(nodes).stem for nodes in selections}
        for scratch in self.folder.glob(".part-*"):
            if scratch.stem.split("-", 2)[-1] in stems:
                scratch.unlink()

    def holds(self, nodes: Selection) -> bool:
        """Whether the acquisition of `nodes` is whole. What is there but damaged is set aside."""
        samples = self.path(nodes)
        files = [path for path in (samples, samples.with_suffix(".json")) if path.exists()]
        if len(files) == 2:
            text = files[1].read_bytes()
            try:
                found = Acquisition.from_json(text, files[1])
            except InputError:
                if _is_newer(text):
                    raise
            else:
                if (found.nodes, found.key, found.sha256) == (
                    nodes,
                    self.folder.name,
                    sha256(samples),
                ):
                    return True
        if files:
            self._set_aside(files)
        return False

    def add(self, samples: NDArray[Any], conditions: Conditions) -> None:
        """Store an acquisition. It exists from the moment that its `.npy` gets its name."""
        path = self.path(conditions.nodes)
        with atomic(path) as new_samples, atomic(path.with_suffix(".json")) as new_record:
            with self._create(new_samples) as file:
                hashed = _Hashing(file)
                np.save(hashed, samples)
            record = Acquisition(
                **dict(conditions), key=self.folder.name, sha256=hashed.digest.hexdigest()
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

    def traces(self, nodes: Selection) -> list[StoredTrace]:
        """A trace for each node of an acquisition; one only, if a node was on both outputs."""
        path = self.path(nodes)
        acquisition = Acquisition.read(path.with_suffix(".json"))
        return [
            StoredTrace(
                node=row.node,
                acquisition=f"{self.data_set.recording}/{path.stem}",
                path=path.as_posix(),
                sha256=acquisition.sha256,
                dt=acquisition.dt,
                row=index,
                gain=row.gain,
                offset=row.offset,
            )
            for index, row in enumerate(acquisition.rows[: len(set(nodes))])
        ]

    def _name_siblings(self) -> None:
        """Whoever expected to resume a data set should learn why a new one begins."""
        ours = self.data_set
        for path in sorted(self.folder.parent.glob(f"lab-{ours.recording}-*/{DATA_SET_FILE}")):
            with suppress(InputError, OSError):
                theirs = DataSet.read(path)
                changed = [
                    k for k, value in ours.identity.items() if theirs.identity.get(k) != value
                ]
                if theirs.label == ours.label and changed:
                    _log.log(
                        NOTICE, "%s is kept, but has another %s", path.parent, ", ".join(changed)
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
        _log.warning("%s: incomplete or damaged, so taken again%s", files[0], kept)


def _is_newer(text: bytes) -> bool:
    """A later release's record is not damaged, and must stay where it is."""
    try:
        return bool(json.loads(text)["version"] > Acquisition.VERSION)
    except (ValueError, RecursionError, LookupError, TypeError):
        return False
