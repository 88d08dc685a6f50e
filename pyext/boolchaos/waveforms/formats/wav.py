"""Read `.wav` files with scipy. They state no voltage, so samples are fractions of full scale."""

import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.waveform import Origin, Waveform

_UNIT = "full scale"
# A program that writes to a pipe cannot know the size, and states at least this.
_UNKNOWN_SIZE = 0x7FFF0000


def _load(path: Path) -> tuple[int, NDArray[Any]]:
    """Return the sample rate, and one column per channel."""
    from scipy.io import wavfile

    with path.open("rb") as file, common.library_errors(".wav", on_warning="ignore"):
        mark, size = struct.unpack("<4sI", file.read(8))
        if mark not in (b"RIFF", b"RIFX", b"RF64"):
            raise NotAWaveformError("not a WAV file")
        if mark == b"RIFF" and size < _UNKNOWN_SIZE:
            # scipy only warns of missing samples. Some programs count the first 8 bytes too.
            common.check_size(path, size)
        try:
            rate, samples = wavfile.read(path, mmap=True)
        except ValueError as error:
            if "Unknown wave file format" in str(error):
                raise NotAWaveformError("it is a compressed WAV file; save it as PCM") from None
            rate, samples = wavfile.read(path)  # 24-bit samples cannot be mapped into memory.
    if rate < 1:
        raise InputError("damaged: its sample rate is 0")
    common.check_count(len(samples))
    return rate, samples.reshape(len(samples), -1)


def channels(path: Path) -> list[Listed]:
    """Return the channel numbers. Those of a stereo file are also called left and right."""
    count = _load(path)[1].shape[1]
    sides = [("left",), ("right",)] if count == 2 else [()] * count
    return [Listed(str(number), side) for number, side in enumerate(sides, 1)]


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected channels."""
    rate, samples = _load(path)
    kind, bits = samples.dtype.kind, 8 * samples.dtype.itemsize
    return [
        common.waveform(
            samples[:, pick],
            str(pick + 1),
            1 / rate,
            gain=1.0 if kind == "f" else 2.0 ** (1 - bits),
            offset=-1.0 if kind == "u" else 0.0,
            notes=("a WAV file states no voltage, so its samples are fractions of full scale",),
            unit=_UNIT,
            origin=Origin(interval="the file's sample rate", unit="the WAV format"),
        )
        for pick in picks
    ]
