"""The sample interval from a column of times, which scopes round and spreadsheets round again."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common

_BLOCK = 1 << 20
_PROBES, _PROBE_LENGTH = 32, 16
_FINEST_POWER = -60
_FLOAT32_STEP = 2.0**-23


@dataclass(frozen=True)
class Spacing:
    """The step between times, in their own unit, and how far rounding may have moved it."""

    step: float
    doubt: float

    def allows(self, step: float) -> bool:
        """Whether a step that a header states, to four digits or more, fits the times."""
        return abs(step - self.step) <= self.doubt + 1e-3 * step


@dataclass(frozen=True)
class _Rounding:
    """How finely times were written: to so many digits, to a last decimal, or as float32."""

    digits: int
    finest: float
    relative: float

    @classmethod
    def of(cls, times: NDArray[Any]) -> "_Rounding":
        # Runs of neighbours, since every thousandth time would be a round number.
        starts = np.linspace(0, max(len(times) - _PROBE_LENGTH, 0), _PROBES).astype(int)
        probed = {float(t) for start in starts for t in times[start : start + _PROBE_LENGTH]}
        written = [Decimal(f"{t:.14e}").normalize().as_tuple() for t in probed if t]
        return cls(
            digits=max((len(number.digits) for number in written), default=1),
            finest=10.0 ** max(min((int(n.exponent) for n in written), default=0), _FINEST_POWER),
            relative=_FLOAT32_STEP if times.dtype == np.float32 else 0.0,
        )

    def quantum(self, times: NDArray[np.float64]) -> NDArray[np.float64]:
        """The distance from each time to the next one that could have been written."""
        size = np.maximum(np.abs(times), self.finest)
        last_digit = 10.0 ** (np.floor(np.log10(size)) - self.digits + 1)
        return np.maximum(np.maximum(last_digit, self.finest), size * self.relative)


def looks_like_time(values: Sequence[float]) -> bool:
    """Whether a column with no telling name keeps rising, a repeat or a stray value aside."""
    steps = [after - before for before, after in pairwise(values)]
    rises, falls = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    return rises >= max(len(steps) / 8, 1) and falls <= rises / 16


def _first_fault(frame: NDArray[Any], step: float, rounding: _Rounding, slack: float) -> str | None:
    """The worst jump between two times, or else the first drift from an even run."""
    worst, jump, drift = 0.0, None, None
    for start in range(0, len(frame) - 1, _BLOCK):
        times = np.asarray(frame[start : start + _BLOCK + 1], np.float64)
        late = np.diff(times) - step
        error = np.abs(late)
        astray = np.abs(times - (float(frame[0]) + np.arange(start, start + len(times)) * step))
        if max(error.max(), astray.max()) <= step / 2:
            continue
        # At a power of ten, rounding is ten times finer on one side than on the other.
        below, above = (rounding.quantum(times + side * np.abs(times)) for side in (-1e-13, 1e-13))
        quantum = np.maximum(below, above)
        pair = np.where(
            late > 0, np.maximum(above[:-1], below[1:]), np.maximum(below[:-1], above[1:])
        )
        # Where the last digit is worth about one step, an error of a whole digit is a lost row.
        allowed = np.maximum(pair * np.where(pair > 1.5 * abs(step), 1.001, 0.9), step / 2)
        excess = np.where(error > allowed, error, 0.0)
        if excess[at := int(excess.argmax())] > worst:
            worst = excess[at]
            jump = (
                f"a gap in the time column: it jumps from {times[at]:.10g} to "
                f"{times[at + 1]:.10g} after sample {start + at + 1:,}"
            )
        if drift is None and (far := astray > step + slack + quantum).any():
            drift = f"the time column is uneven from sample {start + int(far.argmax()) + 1:,} on"
    return jump or drift


def spacing(times: NDArray[Any], frames: int = 1) -> Spacing:
    """The step of times that rise evenly within each frame. Anything else is an error."""
    rows = times.reshape(frames, -1)
    if rows.shape[1] < 2:
        raise InputError("it holds a single sample")
    rounding, steps = _Rounding.of(times), rows.shape[1] - 1
    ends = np.asarray(rows[0, [0, -1]], np.float64)
    step, slack = float(ends[1] - ends[0]) / steps, float(rounding.quantum(ends).max())
    for number, frame in enumerate(rows, 1):
        if fault := _first_fault(frame, step, rounding, slack):
            where = f" (frame {number})" if frames > 1 else ""
            raise InputError(f"{fault}{where}; samples must be evenly spaced, with none missing")
    # Many scopes work out their times in float32, however many digits they then print.
    noise = _FLOAT32_STEP * min(float(np.abs(ends).max()), 8 * abs(step) * steps)
    doubt = (float(rounding.quantum(ends).mean()) + noise) / steps
    shortest = (float(f"{step:.{digits}e}") for digits in range(17))
    return Spacing(next(near for near in shortest if abs(near - step) <= doubt * 0.999), doubt)


def counts_samples(first: float, step: float) -> bool:
    """Whether an unnamed column, starting at `first`, is an index rather than seconds."""
    return step == 1 and float(first).is_integer()


def of_array(times: NDArray[Any]) -> float | None:
    """The interval of an array of seconds, or None if it only counts the samples."""
    if (
        times.dtype.kind not in "iuf"
        or not max(-float(times.min()), times.max()) < common.LARGEST_VALUE
    ):
        raise InputError("its times are not all finite numbers")
    step = spacing(times).step
    return None if counts_samples(times[0], step) else step
