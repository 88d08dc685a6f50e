"""MATLAB `.mat` up to version 7, as Tektronix scopes or MATLAB itself save it.

scipy reads it. tm_data_types would do so too, but then rounds the volts to 16 bits.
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
_CLASS = 0x08FF  # with the flag of complex numbers, which are then of no class that we read
_TEXT, _NUMBERS = 4, range(6, 16)
_TIMES = ("time", "t")
_INTERVALS = ("sampleinterval", "dt")
_FACTS = (*_INTERVALS, "recordlength", "waveformsource", "waveformtype", "horizontalunits")


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    kind: int


def _describe(head: bytes, order: str) -> _Variable:
    """A variable from its first bytes. scipy crashes on values of an unknown type."""
    end, flags = struct.unpack_from(f"{order}4xI8xI", head)
    place, parts = 24, []
    # Its shape, its name and then its values, of which `head` may hold only the start.
    for _ in range(3 if flags & _CLASS in (_TEXT, *_NUMBERS) else 2):
        kind, size = struct.unpack_from(f"{order}2I", head, place)
        small = kind >> 16  # the size of an element that fits in its own tag
        start, size = (place + 4, small) if small else (place + 8, size)
        if kind & 0xFFFF not in _PLAIN_TYPES or start + size > end + 8:
            raise InputError("truncated or damaged: a variable does not hold what its header says")
        parts.append(head[start : start + size])
        place = start + size + -(start + size) % 8
    shape = struct.unpack_from(f"{order}{len(parts[0]) // 4}I", parts[0])
    return _Variable(parts[1].decode("latin-1"), shape, flags & _CLASS)


def _variables(path: Path) -> Iterator[_Variable]:
    with path.open("rb") as file, common.library(".mat"):
        head = file.read(_HEADER_BYTES)
        if not b"MATLAB".startswith(head[:6]):
            raise NotAWaveformError("not a MATLAB file of version 5 to 7")
        common.check_size(path, _HEADER_BYTES)
        order = "<" if head[126:] == b"IM" else ">"
        if struct.unpack_from(f"{order}H", head, 124)[0] == _HDF5:
            raise NotAWaveformError("a MATLAB 7.3 file; save it with the option -v7")
        place = _HEADER_BYTES
        while head := file.read(_VARIABLE_HEAD):
            kind, size = struct.unpack_from(f"{order}2I", head)
            common.check_size(path, place := place + 8 + size)
            if kind == _COMPRESSED:
                head = zlib.decompressobj().decompress(head[8:], _VARIABLE_HEAD)
            yield _describe(head, order)
            file.seek(place)


def _load(path: Path, names: Sequence[str]) -> dict[str, Any]:
    from scipy.io import loadmat

    with path.open("rb") as file, common.library(".mat"):
        found = loadmat(file, variable_names=names)
        return {name: found[name] for name in names}


def _survey(path: Path) -> tuple[dict[str, str], str | None, dict[str, Any]]:
    """The variable of each channel, that of the times, and the one-value variables we know."""
    listed = list(_variables(path))
    if len({variable.name for variable in listed}) < len(listed):
        raise InputError("damaged: two variables have one name")
    # MATLAB keeps its objects in a variable without a name.
    numeric = {name: shape for name, shape, kind in listed if name and kind in _NUMBERS}
    single = [name for name, shape in numeric.items() if prod(shape) == 1]
    single += [name for name, shape, kind in listed if kind == _TEXT and prod(shape) < 100]
    known = _load(path, [name for name in single if name.lower() in _FACTS])
    facts = {name.lower(): value.item() for name, value in known.items() if value.size == 1}
    kind = str(facts.get("waveformtype", "analog")).lower()
    if kind == "digital":
        raise NotAWaveformError(common.LOGIC_PROBE)
    if kind != "analog" or str(facts.get("horizontalunits")).lower() == "hz":
        raise NotAWaveformError(common.NOT_IN_TIME)
    vectors = [name for name, shape in numeric.items() if 1 < prod(shape) == max(shape)]
    for name in vectors:
        common.check_count(prod(numeric[name]))
    time = next((name for name in vectors if name.lower() in _TIMES), None)
    vectors = [name for name in vectors if name != time]
    if "waveformsource" in facts or "recordlength" in facts:
        if "data" not in vectors:
            raise InputError("truncated or damaged: it has no vector named 'data'")
        return {str(facts.get("waveformsource", common.ONLY_CHANNEL)).upper(): "data"}, time, facts
    if not vectors:
        raise NotAWaveformError("it has no vector of numbers; save each channel as one variable")
    return {name: name for name in vectors}, time, facts


def channels(path: Path) -> list[str]:
    """A scope's source, or else the name of each vector."""
    return list(_survey(path)[0])


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """The picked vectors."""
    variables, time, facts = _survey(path)
    picked = [list(variables.items())[pick] for pick in picks]
    with common.library(".mat"):
        dt = next((float(facts[key]) for key in _INTERVALS if key in facts), None)
        length = int(facts.get("recordlength", 0))
    if dt is None and time is not None:
        dt = timebase.of_array(_load(path, [time])[time].reshape(-1))
    arrays = _load(path, [variable for _, variable in picked])
    found = []
    for name, variable in picked:
        codes = arrays[variable]
        if codes.size < length:
            raise InputError(f"truncated: recordLength is {length:,}, but it has {codes.size:,}")
        frames = codes.size // length if length > 0 else 1
        found.append(common.waveform(codes, name, dt, frames=frames))
    return found
