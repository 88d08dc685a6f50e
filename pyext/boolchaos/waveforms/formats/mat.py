"""Read MATLAB `.mat` files up to version 7, as saved by Tektronix scopes or by MATLAB.

scipy does the reading. tm_data_types could too, but it rounds the voltages to 16 bits.
"""

import struct
import zlib
from collections.abc import Iterator, Sequence
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, timebase
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

_HEADER_BYTES = 128
_HDF5 = 0x0200
_VARIABLE_HEAD = 4096
_COMPRESSED = 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CLASS = 0x08FF  # Includes the complex flag, so complex arrays match no supported class.
_TEXT, _NUMBERS = 4, range(6, 16)
_TIMES = ("time", "t")
_INTERVALS = ("sampleinterval", "dt")
_METADATA = (*_INTERVALS, "recordlength", "waveformsource", "waveformtype", "horizontalunits")


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    kind: int


def _describe(head: bytes, order: str) -> _Variable:
    """Parse and check a variable's first bytes, because scipy crashes on an unknown type."""
    end, flags = struct.unpack_from(f"{order}4xI8xI", head)
    position, parts = 24, []
    # The shape comes first, then the name, then the values. `head` may end within the values.
    for _ in range(3 if flags & _CLASS in (_TEXT, *_NUMBERS) else 2):
        kind, size = struct.unpack_from(f"{order}2I", head, position)
        small = kind >> 16  # A small element is stored inside its tag, with its size here.
        start, size = (position + 4, small) if small else (position + 8, size)
        if kind & 0xFFFF not in _PLAIN_TYPES or start + size > end + 8:
            raise InputError("truncated or damaged: a variable does not hold what its header says")
        parts.append(head[start : start + size])
        position = start + size + -(start + size) % 8
    shape = struct.unpack_from(f"{order}{len(parts[0]) // 4}I", parts[0])
    return _Variable(parts[1].decode("latin-1"), shape, flags & _CLASS)


def _variables(path: Path) -> Iterator[_Variable]:
    with path.open("rb") as file, common.library_errors(".mat"):
        head = file.read(_HEADER_BYTES)
        if not b"MATLAB".startswith(head[:6]):
            raise NotAWaveformError("not a MATLAB file of version 5 to 7")
        common.check_size(path, _HEADER_BYTES)
        order = "<" if head[126:] == b"IM" else ">"
        if struct.unpack_from(f"{order}H", head, 124)[0] == _HDF5:
            raise NotAWaveformError("it is a MATLAB 7.3 file; save it with the option -v7")
        position = _HEADER_BYTES
        while head := file.read(_VARIABLE_HEAD):
            kind, size = struct.unpack_from(f"{order}2I", head)
            position += 8 + size
            common.check_size(path, position)
            if kind == _COMPRESSED:
                head = zlib.decompressobj().decompress(head[8:], _VARIABLE_HEAD)
            yield _describe(head, order)
            file.seek(position)


def _load(path: Path, names: Sequence[str]) -> dict[str, Any]:
    from scipy.io import loadmat

    with path.open("rb") as file, common.library_errors(".mat"):
        found = loadmat(file, variable_names=names)
        return {name: found[name] for name in names}


def _inspect(path: Path) -> tuple[dict[str, str], str | None, dict[str, Any]]:
    """Return each channel's variable name, the time variable's name, and the known metadata."""
    listed = list(_variables(path))
    if len({variable.name for variable in listed}) < len(listed):
        raise InputError("damaged: two variables have the same name")
    # MATLAB keeps its objects in a variable without a name.
    numeric = {name: shape for name, shape, kind in listed if name and kind in _NUMBERS}
    scalars = [name for name, shape in numeric.items() if prod(shape) == 1]
    scalars += [name for name, shape, kind in listed if kind == _TEXT and prod(shape) < 100]
    known = _load(path, [name for name in scalars if name.lower() in _METADATA])
    metadata = {name.lower(): value.item() for name, value in known.items() if value.size == 1}
    kind = str(metadata.get("waveformtype", "analog")).lower()
    if kind == "digital":
        raise NotAWaveformError(common.LOGIC_PROBE)
    if kind != "analog" or str(metadata.get("horizontalunits")).lower() == "hz":
        raise NotAWaveformError(common.NOT_IN_TIME)
    vectors = [name for name, shape in numeric.items() if 1 < prod(shape) == max(shape)]
    for name in vectors:
        common.check_count(prod(numeric[name]))
    time = next((name for name in vectors if name.lower() in _TIMES), None)
    vectors = [name for name in vectors if name != time]
    if "waveformsource" in metadata or "recordlength" in metadata:
        if "data" not in vectors:
            raise InputError("truncated or damaged: it has no vector named 'data'")
        return (
            {str(metadata.get("waveformsource", common.ONLY_CHANNEL)).upper(): "data"},
            time,
            metadata,
        )
    if not vectors:
        raise NotAWaveformError("it has no vector of numbers; save each channel as one variable")
    return {name: name for name in vectors}, time, metadata


def channels(path: Path) -> list[str]:
    """Return the name of the scope's source channel, or otherwise the name of each vector."""
    return list(_inspect(path)[0])


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected vectors."""
    variables, time, metadata = _inspect(path)
    picked = [list(variables.items())[pick] for pick in picks]
    with common.library_errors(".mat"):
        dt = next((float(metadata[key]) for key in _INTERVALS if key in metadata), None)
        length = int(metadata.get("recordlength", 0))
    if dt is None and time is not None:
        dt = timebase.of_array(_load(path, [time])[time].reshape(-1))
    arrays = _load(path, [variable for _, variable in picked])
    found = []
    for name, variable in picked:
        codes = arrays[variable]
        if codes.size < length:
            raise InputError(
                f"truncated: recordLength is {length:,}, but it has {codes.size:,} samples"
            )
        frames = codes.size // length if length > 0 else 1
        found.append(common.waveform(codes, name, dt, frames=frames))
    return found
