"""Read an acquisition from `captures/`: ADC codes in an `.npy` file, and their record beside it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from boolchaos.core.storage import sha256
from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, npy
from boolchaos.waveforms.formats.common import Listed
from boolchaos.waveforms.waveform import Origin, Waveform

if TYPE_CHECKING:
    from boolchaos.waveforms.store import Acquisition

_MAX_RECORD_BYTES = 1 << 20


def record_of(path: Path) -> Path | None:
    """Return the path of the record of an `.npy` file, if that file is a capture.

    A record that is damaged or missing still counts if the file is in a data set's folder.
    """
    record = path.with_suffix(".json")
    if path.stem.replace("-", "", 1).isdigit() and path.with_name("dataset.json").is_file():
        return record
    if not record.is_file():
        return None
    with record.open("rb") as file:
        return record if b'"record_sha256"' in file.read(_MAX_RECORD_BYTES) else None


def _record(path: Path) -> Acquisition:
    from boolchaos.waveforms.store import Acquisition

    record = path.with_suffix(".json")
    if not record.is_file():
        raise InputError(
            f"it is a capture, but {record.name} with its gain and interval is missing"
        )
    return Acquisition.read(record)


def channels(path: Path) -> list[Listed]:
    """Return the rows 1 and 2, which can also be named by their node or their scope channel."""
    return [
        Listed(str(number), (f"node {row.node}", f"CH{row.channel}"))
        for number, row in enumerate(_record(path).rows, 1)
    ]


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Check the samples against their record, and read the selected rows."""
    record, name = _record(path), path.with_suffix(".json").name
    if sha256(path) != record.sha256:
        raise InputError(f"this capture fails the checksum in {name}; restore it")
    codes, source = npy.load(path), f"the capture's {name}"
    return [
        common.waveform(
            codes[pick],
            str(pick + 1),
            record.dt,
            gain=row.gain,
            offset=row.offset,
            notes=(f"the scope reported that node {row.node} is clipped",) * row.clipped,
            origin=Origin(interval=source, unit=source),
        )
        for pick, row in enumerate(record.rows)
        if pick in picks
    ]
