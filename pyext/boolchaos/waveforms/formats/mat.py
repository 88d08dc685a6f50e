"""Read MATLAB `.mat` files of versions 4 to 7: vectors, matrices, structs and cell arrays.

scipy does the reading. tm_data_types could too, but it rounds the voltages to 16 bits.
"""

import struct
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common
from boolchaos.waveforms.formats.arrays import Array, Arrays
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

_HEADER_BYTES = 128
_HDF5 = 0x0200
_VARIABLE_HEAD = 4096
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _TEXT, _SPARSE, _NUMBERS = 1, 2, 4, 5, range(6, 16)
_COMPLEX = 0x0800
_VERSION_4_BYTES = (8, 4, 4, 2, 2, 1)
_DAMAGED = "truncated or damaged: a variable does not hold what its header says"


class _Variable(NamedTuple):
    """`kind` is NumPy's letter for the type, with `O` for a struct or a cell array."""

    name: str
    shape: tuple[int, ...]
    kind: str


def _elements(data: memoryview, order: str, size: int) -> Iterator[tuple[int, memoryview]]:
    """Yield the type and content of each element in `size` bytes, of which `data` is the start."""
    position = 0
    while position < min(size, len(data) - 7):
        kind, length = struct.unpack_from(f"{order}2I", data, position)
        small = kind >> 16  # A small element is stored inside its tag, with its length here.
        start, length = (position + 4, small) if small else (position + 8, length)
        if start + length > size or small > 4:
            raise InputError(_DAMAGED)
        yield kind & 0xFFFF, data[start : start + length]
        position = position + 8 if small else start + length + -length % 8


def _describe(data: memoryview, order: str, size: int) -> _Variable:
    """Parse and check a variable, because scipy crashes on an unknown type."""
    parts = list(_elements(data, order, size))
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    kind, is_whole = flags & 0xFF, len(data) >= size
    if kind in (_TEXT, _SPARSE, *_NUMBERS):
        # The flags, shape and name come before the values.
        needed = (6 if kind == _SPARSE else 4) + bool(flags & _COMPLEX)
        missing = len(parts) < (needed if is_whole else 4)
        if missing or any(part not in _PLAIN_TYPES for part, _ in parts[:needed]):
            raise InputError(_DAMAGED)
    shape = struct.unpack_from(f"{order}{len(parts[1][1]) // 4}I", parts[1][1])
    if is_whole:
        inner = [content for part, content in parts if part == _MATRIX]
        if kind in (_CELL, _STRUCT):
            fields = 1
            if kind == _STRUCT:
                fields = len(parts[4][1]) // max(struct.unpack(f"{order}I", parts[3][1])[0], 1)
            if len(inner) != prod(shape) * fields or prod(shape) > size:
                raise InputError(_DAMAGED)
        for content in filter(len, inner):
            _describe(content, order, len(content))
    letters = {_CELL: "O", _STRUCT: "O", _TEXT: "U"}
    letter = ("c" if flags & _COMPLEX else "f") if kind in _NUMBERS else letters.get(kind, "")
    return _Variable(bytes(parts[2][1]).decode("latin-1"), shape, letter)


def _variables(path: Path) -> Iterator[_Variable]:
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
        if not b"MATLAB".startswith(head[:6]):
            raise NotAWaveformError("not a MATLAB file")
        common.check_size(path, _HEADER_BYTES)
        order = "<" if head[126:] == b"IM" else ">"
        if struct.unpack_from(f"{order}H", head, 124)[0] == _HDF5:
            raise NotAWaveformError("it is a MATLAB 7.3 file; save it with the option -v7")
        position = _HEADER_BYTES
        while tag := file.read(8):
            kind, size = struct.unpack(f"{order}2I", tag)
            common.check_size(path, position + 8 + size)
            # The start of a plain array is enough, but a struct is checked to its end.
            for limit in (_VARIABLE_HEAD, 0):
                file.seek(position)
                data = file.read(min(limit or 8 + size, 8 + size))
                if kind == _COMPRESSED:
                    data = zlib.decompressobj().decompress(data[8:], limit)
                (length,) = struct.unpack_from(f"{order}4xI", data)
                variable = _describe(memoryview(data)[8:], order, length)
                if variable.kind != "O":
                    break
            else:
                if len(data) < 8 + length:
                    raise InputError(_DAMAGED)
            yield variable
            position = file.seek(position + 8 + size)


def _version_4_header(head: bytes) -> tuple[_Variable, int] | None:
    """Return the variable that starts with `head` and its size in bytes, if it is one."""
    for order, machine in (("<", 0), (">", 1)) if len(head) > 20 else ():
        code, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", head)
        precision, form = divmod(code - 1000 * machine, 10)
        name = head[20 : 20 + length]
        plausible = 0 <= precision < len(_VERSION_4_BYTES) and form <= 2 and imaginary <= 1
        if plausible and name[-1:] == b"\0" and name[:-1].decode("latin-1").isidentifier():
            kind = ("c" if imaginary else "f", "U", "")[form]
            size = rows * columns * _VERSION_4_BYTES[precision] * (1 + imaginary)
            return _Variable(name[:-1].decode("latin-1"), (rows, columns), kind), 20 + length + size
    return None


def is_version_4(head: bytes) -> bool:
    """Return whether a file starts like a MATLAB file of version 4, which has no signature."""
    return _version_4_header(head) is not None


def _version_4_variables(path: Path) -> Iterator[_Variable]:
    with path.open("rb") as file:
        position = 0
        while head := file.read(_HEADER_BYTES):
            if (found := _version_4_header(head)) is None:
                raise InputError(_DAMAGED)
            position += found[1]
            common.check_size(path, position)
            yield found[0]
            file.seek(position)


def _load(path: Path, name: str) -> NDArray[Any]:
    from scipy.io import loadmat

    with path.open("rb") as file, common.library_errors(".mat"):
        return np.asarray(loadmat(file, variable_names=[name])[name])


def _flatten(name: str, value: Any) -> Iterator[Array]:
    """Yield the arrays inside a struct or a cell array, named as MATLAB would index them."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind not in "OV":
        yield Array.of(name, value)
        return
    for number, item in enumerate(value.ravel("F"), 1):
        if value.dtype.names is None:
            yield from _flatten(f"{name}{{{number}}}", item)
            continue
        prefix = name if value.size == 1 else f"{name}({number})"
        for field in value.dtype.names:
            yield from _flatten(f"{prefix}.{field}", item[field])


def _arrays(path: Path) -> Arrays:
    with path.open("rb") as file, common.library_errors(".mat"):
        old = is_version_4(file.read(_HEADER_BYTES))
        listed = list(_version_4_variables(path) if old else _variables(path))
    # MATLAB keeps its objects in a variable without a name.
    listed = [variable for variable in listed if variable.name and variable.kind]
    if len({variable.name for variable in listed}) < len(listed):
        raise InputError("damaged: two variables have the same name")
    found: list[Array] = []
    for name, shape, kind in listed:
        if kind == "O":
            found += _flatten(name, _load(path, name))
        else:
            found.append(Array(name, shape, kind, partial(_load, path, name)))
    return Arrays(found)


def has_plain_vector(path: Path) -> bool:
    """Return whether a file of version 5 to 7 has a channel that is a variable of its own."""
    with path.open("rb") as file:
        return not is_version_4(file.read(_HEADER_BYTES)) and _arrays(path).has_plain_vector


def channels(path: Path) -> list[Listed]:
    """Return the scope's source channel, or otherwise each vector and each column of a matrix."""
    return _arrays(path).channels()


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected channels."""
    return _arrays(path).read(picks)
