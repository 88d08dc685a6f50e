"""MATLAB `.mat` up to version 7, as Tektronix scopes or MATLAB itself save it.

scipy reads it. tm_data_types would do so too, but then rounds the volts to 16 bits.
"""

import struct
import warnings
from collections.abc import Sequence
from math import prod
from pathlib import Path
from typing import Any, BinaryIO

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, timebase
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

_HEADER_BYTES = 128
_HDF5 = 0x0200
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_NUMERIC = ("double", "single", "int", "uint", "logical")
_TIMES = ("time", "t")
_INTERVALS = ("sampleinterval", "dt")
_FACTS = (*_INTERVALS, "recordlength", "waveformsource", "waveformtype", "horizontalunits")


def _check_elements(file: BinaryIO, order: str, end: int, nested: bool = False) -> None:
    """scipy crashes on an element of unknown type, and allocates whatever size one claims."""
    while file.tell() + 8 <= end:
        kind, size = struct.unpack(f"{order}2I", file.read(8))
        if kind >> 16:  # a small element, held in its own tag
            kind, size = kind & 0xFFFF, 0
        stop = file.tell() + size
        if stop > end:
            raise InputError(f"truncated or damaged: a variable needs {stop:,} bytes of {end:,}")
        if kind == _MATRIX and not nested:
            _check_elements(file, order, stop, nested=True)
        elif kind not in {*_PLAIN_TYPES, _MATRIX, _COMPRESSED}:
            raise InputError(f"damaged: a variable has the unknown type {kind}")
        file.seek(stop if kind == _COMPRESSED else stop + -size % 8)


def _check_file(path: Path) -> None:
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
        if not b"MATLAB".startswith(head[:6]):
            raise NotAWaveformError("not a MATLAB file of version 5 to 7")
        common.check_size(path, _HEADER_BYTES)
        order = "<" if head[126:] == b"IM" else ">"
        if struct.unpack_from(f"{order}H", head, 124)[0] == _HDF5:
            raise NotAWaveformError("a MATLAB 7.3 file; save it with the option -v7")
        _check_elements(file, order, path.stat().st_size)


def _load(path: Path, names: Sequence[str]) -> dict[str, Any]:
    from scipy.io import loadmat

    with path.open("rb") as file, common.library(".mat"), warnings.catch_warnings(action="error"):
        found = loadmat(file, variable_names=names)
        return {name: found[name] for name in names}


def _survey(path: Path) -> tuple[dict[str, str], str | None, dict[str, Any]]:
    """The variable of each channel, that of the times, and the one-value variables we know."""
    from scipy.io import whosmat

    _check_file(path)
    with path.open("rb") as file, common.library(".mat"):
        listed = whosmat(file)
    numeric = {name: shape for name, shape, kind in listed if kind.startswith(_NUMERIC)}
    single = [
        n for n, shape, kind in listed if prod(shape) == 1 and (n in numeric or kind == "char")
    ]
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
