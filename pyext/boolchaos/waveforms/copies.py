"""A cache of imported channels, keyed by content so that an unchanged file is parsed only once."""

import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import numpy as np

from boolchaos.core.storage import Record, atomic, sha256
from boolchaos.errors import InputError
from boolchaos.waveforms.assumed import Assumed
from boolchaos.waveforms.changes import Changes
from boolchaos.waveforms.formats.recognise import companions
from boolchaos.waveforms.read import read_channels
from boolchaos.waveforms.traces import FileTrace
from boolchaos.waveforms.waveform import Waveform

_CHECKSUMS = "checksums.json"


class _Copy(Record):
    sha256: str
    dt: float | None
    gain: float
    offset: float
    notes: tuple[str, ...]
    unit: str


class _Checksums(Record):
    by_stamp: dict[str, str]


def _file_stamp(file: Path) -> str:
    """Return a key that changes when the file is written or replaced, even with its old date."""
    states = (path.stat() for path in (file, *companions(file)))
    return "+".join(f"{s.st_ino}-{s.st_size}-{s.st_mtime_ns}-{s.st_ctime_ns}" for s in states)


def _content(file: Path) -> str:
    """Return the SHA-256 of a file, followed by that of any file that is read together with it."""
    return "+".join(sha256(path) for path in (file, *companions(file)))


def checksums(files: Collection[Path], folder: Path) -> list[str]:
    """Return each file's checksum. A file unchanged since its import into `folder` is not read."""
    known = {}
    with suppress(OSError, InputError):
        known = _Checksums.read(folder / _CHECKSUMS).by_stamp
    return [known.get(_file_stamp(file)) or _content(file) for file in files]


def _store(waveform: Waveform, path: Path) -> _Copy:
    first, *others = waveform.frames
    if isinstance(first, Changes):
        rows = first.to_rows()
    else:
        rows = np.stack([first, *others]) if others else first[np.newaxis]
    with atomic(path) as scratch:
        np.save(scratch, rows)
    copy = _Copy(
        sha256=sha256(path),
        dt=waveform.dt,
        gain=waveform.gain,
        offset=waveform.offset,
        notes=waveform.notes,
        unit=waveform.unit,
    )
    copy.write(path.with_suffix(".json"))
    return copy


def _read_if_intact(path: Path) -> _Copy | None:
    try:
        copy = _Copy.read(path.with_suffix(".json"))
        return copy if sha256(path) == copy.sha256 else None
    except (OSError, InputError):
        return None


class Copies:
    """A folder of cached channels.

    `readers` identifies the code that reads files. When it changes, every file is parsed again.
    """

    def __init__(self, folder: Path, readers: str, assumed: Assumed | None = None) -> None:
        self._folder, self._assumed = folder, assumed or Assumed()
        self._readers = f"{readers} {self._assumed}"
        self._checksums: dict[str, str] = {}
        self._used: set[str] = set()

    def _path(self, *key: str) -> Path:
        stem = hashlib.sha256(json.dumps([self._readers, *key]).encode()).hexdigest()[:20]
        self._used.add(stem)
        return self._folder / f"{stem}.npy"

    def import_file(
        self, file: Path, name: str, nodes: dict[int, str], dt: float | None, expected: str = ""
    ) -> list[FileTrace]:
        """Return the traces of one file's nodes. `dt` is used if the file has no time base.

        If `expected` is given, it is the checksum that the file had when the run began.
        """
        stamp, content = _file_stamp(file), _content(file)
        if expected not in ("", content):
            raise InputError(f"{file}: the file has changed since the run began; run again")
        paths = {channel: self._path(content, file.suffix, channel) for channel in nodes.values()}
        copies = {
            channel: copy for channel, path in paths.items() if (copy := _read_if_intact(path))
        }
        if missing := [channel for channel in paths if channel not in copies]:
            waveforms = read_channels(file, missing, self._assumed)
            if _file_stamp(file) != stamp:
                raise InputError(f"{file}: the file changed while it was being read; run again")
            for channel, waveform in zip(missing, waveforms, strict=True):
                copies[channel] = _store(waveform, paths[channel])
        self._checksums[stamp] = content
        return [
            FileTrace(
                **{**dict(copies[channel]), "dt": copies[channel].dt or dt},
                node=node,
                # Pad with zeros, so that acquisitions sort in the order of their first nodes.
                acquisition=f"{min(nodes):07d}",
                path=paths[channel].as_posix(),
                file=name,
                file_sha256=content.partition("+")[0],
                channel=channel,
            )
            for node, channel in nodes.items()
        ]

    def finish(self) -> None:
        """Delete the copies that were not used, and store the checksums of the user's files."""
        for path in self._folder.glob("*"):
            if path.stem not in self._used:
                path.unlink()
        _Checksums(by_stamp=self._checksums).write(self._folder / _CHECKSUMS)
