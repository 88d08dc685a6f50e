"""Read NumPy `.npy` files: one channel, or a table of channels whose longer axis is time."""

from collections.abc import Sequence
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolchaos.waveforms.formats import common, timebase
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

npy: Any = np.lib.format  # numpy has no type annotations for this module.

_HEAD_SAMPLES = 1024


def _rows(path: Path) -> tuple[NDArray[Any] | None, NDArray[Any]]:
    """Map the file into memory, and return its times (if any) and one row per channel."""
    with path.open("rb") as file, common.library_errors(".npy", on_warning="ignore"):
        if not npy.MAGIC_PREFIX.startswith(file.read(len(npy.MAGIC_PREFIX))):
            raise NotAWaveformError("not a NumPy .npy file")
        file.seek(0)
        if npy.read_magic(file) == (1, 0):
            shape, _, dtype = npy.read_array_header_1_0(file)
        else:
            shape, _, dtype = npy.read_array_header_2_0(file)
        if dtype.kind not in "biuf":
            raise NotAWaveformError(f"it holds {dtype} values, but samples must be real numbers")
        common.check_size(path, file.tell() + prod(shape) * dtype.itemsize)
        common.check_count(max(shape, default=1) if prod(shape) else 0)
        array = np.atleast_2d(np.load(path, mmap_mode="r").squeeze())
    if array.ndim > 2:
        raise NotAWaveformError(f"its shape is {shape}; save one channel, or a table of channels")
    rows = array.T if array.shape[0] > array.shape[1] else array
    if len(rows) > 1 and timebase.looks_like_time(rows[0, :_HEAD_SAMPLES].tolist()):
        return rows[0], rows[1:]
    return None, rows


def channels(path: Path) -> list[str]:
    """Return the channel numbers, starting from 1."""
    return [str(number) for number in range(1, len(_rows(path)[1]) + 1)]


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected channels."""
    times, rows = _rows(path)
    dt = None if times is None else timebase.of_array(times)
    return [common.waveform(rows[pick], str(pick + 1), dt) for pick in picks]
