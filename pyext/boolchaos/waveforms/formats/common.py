"""Checks that all readers share.

A reader's error gives only the cause. `waveforms.read` adds the name of the file.
"""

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
OUT_OF_RANGE = 9e37
ONLY_CHANNEL = "1"

LOGIC_PROBE = "it is a logic-probe record, but pulse detection needs an analogue channel"
ENVELOPE = (
    "it is an envelope or peak-detect record, in which minima and maxima alternate; "
    "record it in sample mode"
)
NOT_IN_TIME = "it is a spectrum, histogram or IQ record, not voltage against time"


class NotAWaveformError(InputError):
    """The file is not a waveform at all, as opposed to a damaged waveform."""


def check_count(samples: int) -> None:
    """Raise an error if a channel has no samples or too many."""
    if samples < 1:
        raise InputError("it holds no samples")
    if samples > MAX_SAMPLES:
        raise InputError(
            f"it has {samples:,} samples, over the limit of {MAX_SAMPLES:,} per channel"
        )


def check_size(path: Path, needed: int) -> None:
    """Raise an error if a file is smaller than its header says."""
    size = path.stat().st_size
    if needed > size:
        raise InputError(f"truncated: its header requires {needed:,} bytes, but it has {size:,}")


def unique_names(names: list[str]) -> list[str]:
    """Return the channel names if all are present and unique, and otherwise 1, 2, 3 and so on."""
    if all(names) and len({name.casefold() for name in names}) == len(names):
        return names
    return [str(number) for number in range(1, len(names) + 1)]


@contextmanager
def library_errors(kind: str, on_warning: Literal["error", "ignore"] = "error") -> Iterator[None]:
    """Turn a library's exceptions, and by default its warnings, into an `InputError`.

    On a damaged file, a library may raise any type of exception, or only warn and continue.
    """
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
        raise NotAWaveformError(f"it holds {codes.dtype} values, but samples must be real numbers")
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
    """Check stored samples of any real type, and return them as a waveform.

    `codes` holds `frames` frames of equal length, one after another.
    """
    check_count(codes.size)
    if frames < 1 or codes.size % frames:
        raise InputError(f"damaged: {codes.size:,} samples do not divide into {frames:,} frames")
    if dt is not None and not 1e-18 <= dt <= 1e9:
        raise InputError(f"damaged: its sample interval is {dt:g} s")
    if not (1e-30 < abs(gain) < 1e30 and abs(offset) < 1e30):
        raise InputError(f"damaged: its vertical scale is {gain:g} and its offset {offset:g}")
    with np.errstate(all="ignore"):
        codes = np.require(codes, _kernel_type(codes), ("C", "A", "E")).reshape(-1)
        if codes.dtype.kind == "f" and not max(-codes.min(), codes.max()) < OUT_OF_RANGE:
            first = int(np.argmin(np.abs(codes) < OUT_OF_RANGE))
            cause = "missing" if math.isnan(codes[first]) else "out of range"
            raise InputError(f"sample {first + 1:,} of channel {channel} is {cause}")
    if gain < 0:
        if codes.dtype.kind == "f":
            codes = -codes
        else:
            # The bitwise complement, −1 − code, cannot overflow.
            codes, offset = ~codes, offset - gain
    return Waveform(tuple(codes.reshape(frames, -1)), dt, abs(gain), offset, channel, notes)
