"""What every reader checks. Readers name the cause of an error; `waveforms.read` adds the file."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.waveform import Waveform

MAX_SAMPLES = 1_000_000_000
# Scopes write 9.9e37 for a sample that is off screen or was never taken.
LARGEST_VALUE = 9e37
ONLY_CHANNEL = "1"

LOGIC_PROBE = "a logic-probe record; pulses are cut from an analogue channel"
ENVELOPE = (
    "an envelope or peak-detect record, in which minima and maxima take turns; "
    "record it in sample mode"
)
NOT_IN_TIME = "not a record of voltage against time (a spectrum, histogram or IQ data)"


class NotAWaveformError(InputError):
    """The file is of another kind, rather than a waveform that is damaged."""


def check_count(samples: int) -> None:
    """Refuse a channel with no samples or with too many."""
    if samples < 1:
        raise InputError("it holds no samples")
    if samples > MAX_SAMPLES:
        raise InputError(f"{samples:,} samples, over the limit of {MAX_SAMPLES:,} a channel")


def check_size(path: Path, needed: int) -> None:
    """Refuse a file that is smaller than its header says."""
    size = path.stat().st_size
    if needed > size:
        raise InputError(f"truncated: its header calls for {needed:,} bytes, but it has {size:,}")


def distinct(names: list[str]) -> list[str]:
    """The channels' names if they tell them apart, or else their places, counted from 1."""
    if all(names) and len({name.casefold() for name in names}) == len(names):
        return names
    return [str(place) for place in range(1, len(names) + 1)]


@contextmanager
def library(kind: str, on_warning: Literal["error", "ignore"] = "error") -> Iterator[None]:
    """Other libraries meet a damaged file with any exception at all, or only warn and go on."""
    try:
        with warnings.catch_warnings(action=on_warning):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise InputError(f"truncated or damaged {kind} file ({cause:.120})") from None


def _kernel_type(codes: NDArray[Any]) -> type:
    kind, size = codes.dtype.kind, codes.dtype.itemsize
    if kind == "f":
        return np.float32 if size <= 4 else np.float64
    if kind not in "biu":
        raise NotAWaveformError(f"it holds {codes.dtype} values, and samples are real numbers")
    if size == 1:
        return np.int16 if kind == "u" else np.int8
    if size == 2:
        return np.float32 if kind == "u" else np.int16
    return np.float64


def waveform(
    codes: NDArray[Any],
    channel: str,
    dt: float | None,
    *,
    gain: float = 1.0,
    offset: float = 0.0,
    frames: int = 1,
    notes: tuple[str, ...] = (),
) -> Waveform:
    """A checked waveform from stored samples of any real type, with `frames` laid end to end."""
    check_count(codes.size)
    if frames < 1 or codes.size % frames:
        raise InputError(f"damaged: {codes.size:,} samples do not make {frames:,} equal frames")
    if dt is not None and not 1e-18 <= dt <= 1e9:
        raise InputError(f"damaged: its sample interval is {dt:g} s")
    if not (1e-30 < abs(gain) < 1e30 and abs(offset) < 1e30):
        raise InputError(f"damaged: its vertical scale is {gain:g} and its offset {offset:g}")
    with np.errstate(all="ignore"):
        codes = np.require(codes, _kernel_type(codes), ("C", "A", "E")).reshape(-1)
        if codes.dtype.kind == "f" and not max(-codes.min(), codes.max()) < LARGEST_VALUE:
            first = int(np.argmin(np.abs(codes) < LARGEST_VALUE))
            cause = "missing" if math.isnan(codes[first]) else "out of range"
            raise InputError(f"sample {first + 1:,} of channel {channel} is {cause}")
    if gain < 0:
        # The complement, −1 − code, cannot overflow.
        codes, offset = (-codes, offset) if codes.dtype.kind == "f" else (~codes, offset - gain)
    return Waveform(tuple(codes.reshape(frames, -1)), dt, abs(gain), offset, channel, notes)
