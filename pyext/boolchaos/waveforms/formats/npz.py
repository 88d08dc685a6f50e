"""Read NumPy `.npz` files, whose arrays are times, channels and settings. Nothing is unpickled."""

import zipfile
from collections.abc import Sequence
from functools import partial
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, npy
from boolchaos.waveforms.formats.arrays import Array, Arrays
from boolchaos.waveforms.formats.common import Listed
from boolchaos.waveforms.waveform import Waveform


def _load(path: Path, member: str) -> NDArray[Any]:
    with (
        common.library_errors(".npz", on_warning="ignore"),
        zipfile.ZipFile(path) as archive,
        archive.open(member) as file,
    ):
        return npy.read_array(file)


def _arrays(path: Path) -> Arrays:
    found: list[Array] = []
    with common.library_errors(".npz", on_warning="ignore"), zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            name = member.filename.removesuffix(".npy")
            if name == member.filename:
                continue
            with archive.open(member) as file:
                shape, dtype = npy.read_header(file)
            if dtype.hasobject:
                found += [Array.of(name, np.empty(2, object))] * (prod(shape) > 1)
            elif prod(shape) * dtype.itemsize > member.file_size:
                raise InputError(f"truncated: its array {name} is smaller than its header says")
            elif dtype.names:
                found += npy.fields(_load(path, member.filename), f"{name}.")
            else:
                found.append(Array(name, shape, dtype.kind, partial(_load, path, member.filename)))
    return Arrays(found)


def channels(path: Path) -> list[Listed]:
    """Return each vector, and each column of a matrix."""
    return _arrays(path).channels()


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected channels."""
    return _arrays(path).read(picks)
