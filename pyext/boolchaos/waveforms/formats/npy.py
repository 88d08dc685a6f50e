"""Read NumPy `.npy` files: one channel, a table whose longer axis is time, or named fields."""

from collections.abc import Iterator, Sequence
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from boolchaos.waveforms.formats import common
from boolchaos.waveforms.formats.arrays import Array, Arrays
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

npy: Any = np.lib.format  # numpy has no type annotations for this module.


def read_header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """Return the shape and type of the array at the start of a file."""
    if npy.read_magic(file) == (1, 0):
        shape, _, dtype = npy.read_array_header_1_0(file)
    else:
        shape, _, dtype = npy.read_array_header_2_0(file)
    return shape, dtype


def read_array(file: IO[bytes]) -> NDArray[Any]:
    """Read the array at the start of a file, without unpickling anything."""
    return np.asarray(npy.read_array(file, allow_pickle=False))


def fields(array: NDArray[Any], prefix: str = "") -> Iterator[Array]:
    """Yield each field of a structured array."""
    for name in array.dtype.names or ():
        yield Array.of(prefix + name, array[name])


def load(path: Path) -> NDArray[Any]:
    """Check the file's header, and map its array into memory."""
    with path.open("rb") as file, common.library_errors(".npy", on_warning="ignore"):
        if not npy.MAGIC_PREFIX.startswith(file.read(len(npy.MAGIC_PREFIX))):
            raise NotAWaveformError("not a NumPy .npy file")
        file.seek(0)
        shape, dtype = read_header(file)
        if dtype.hasobject or not (dtype.kind in "biuf" or dtype.names):
            raise NotAWaveformError(common.not_real(dtype))
        common.check_size(path, file.tell() + prod(shape) * dtype.itemsize)
        common.check_count(max(shape, default=1) if prod(shape) else 0)
        return np.asarray(np.load(path, mmap_mode="r"))


def _arrays(array: NDArray[Any]) -> Arrays:
    return Arrays(list(fields(array)) or [Array.of(common.ONLY_CHANNEL, array)])


def _is_one_sample(array: NDArray[Any]) -> bool:
    return array.size == 1 and not array.dtype.names


def channels(path: Path) -> list[Listed]:
    """Return the names of the fields, or otherwise the channel numbers, starting from 1."""
    array = load(path)
    return [Listed(common.ONLY_CHANNEL)] if _is_one_sample(array) else _arrays(array).channels()


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected channels."""
    if _is_one_sample(array := load(path)):
        return [common.waveform(array.reshape(1), common.ONLY_CHANNEL, None)]
    return _arrays(array).read(picks)
