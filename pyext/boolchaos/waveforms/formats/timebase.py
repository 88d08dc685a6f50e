"""Find the sample interval from a column of times that scopes or spreadsheets have rounded."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError

_BLOCK = 1 << 20
_PROBES, _PROBE_LENGTH = 32, 16
_MIN_EXPONENT = -60
_FLOAT32_EPSILON = 2.0**-23


class UnevenError(InputError):
    """The times are not evenly spaced."""


@dataclass(frozen=True)
class Spacing:
    """The step between times, in their own unit, and its uncertainty from rounding."""

    step: float
    uncertainty: float

    def allows(self, step: float) -> bool:
        """Return whether a header's interval, given to at least four digits, fits the times."""
        return abs(step - self.step) <= self.uncertainty + 1e-3 * step


@dataclass(frozen=True)
class _Rounding:
    """How the times were rounded: to significant digits, to a decimal place, or to float32."""

    digits: int
    finest: float
    relative: float

    @classmethod
    def of(cls, times: NDArray[Any]) -> "_Rounding":
        # Inspect runs of consecutive times, because every thousandth time could be a round number.
        starts = np.linspace(0, max(len(times) - _PROBE_LENGTH, 0), _PROBES).astype(int)
        probed = {float(t) for start in starts for t in times[start : start + _PROBE_LENGTH]}
        written = [Decimal(f"{t:.14e}").normalize().as_tuple() for t in probed if t]
        return cls(
            digits=max((len(number.digits) for number in written), default=1),
            finest=10.0 ** max(min((int(n.exponent) for n in written), default=0), _MIN_EXPONENT),
            relative=_FLOAT32_EPSILON if times.dtype == np.float32 else 0.0,
        )

    def resolution(self, times: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the distance from each time to the next value that the rounding allows."""
        size = np.maximum(np.abs(times), self.finest)
        last_digit = 10.0 ** (np.floor(np.log10(size)) - self.digits + 1)
        return np.maximum(np.maximum(last_digit, self.finest), size * self.relative)


def looks_like_time(values: Sequence[float]) -> bool:
    """Return whether the values keep increasing, apart from repeats and a few outliers."""
    steps = [after - before for before, after in pairwise(values)]
    rises, falls = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    return rises >= max(len(steps) / 8, 1) and falls <= rises / 16


def _first_fault(
    frame: NDArray[Any], step: float, rounding: _Rounding, tolerance: float
) -> str | None:
    """Describe the largest gap in the times, or otherwise their first drift from even spacing."""
    worst, jump, drift = 0.0, None, None
    for start in range(0, len(frame) - 1, _BLOCK):
        times = np.asarray(frame[start : start + _BLOCK + 1], np.float64)
        step_error = np.diff(times) - step
        error = np.abs(step_error)
        deviation = np.abs(times - (float(frame[0]) + np.arange(start, start + len(times)) * step))
        if max(error.max(), deviation.max()) <= step / 2:
            continue
        # At a power of ten, rounding is ten times finer on one side than on the other.
        below, above = (
            rounding.resolution(times + side * np.abs(times)) for side in (-1e-13, 1e-13)
        )
        resolution = np.maximum(below, above)
        pair = np.where(
            step_error > 0, np.maximum(above[:-1], below[1:]), np.maximum(below[:-1], above[1:])
        )
        # If the last digit is worth about one step, an error of a whole digit means a missing row.
        allowed = np.maximum(pair * np.where(pair > 1.5 * abs(step), 1.001, 0.9), step / 2)
        excess = np.where(error > allowed, error, 0.0)
        if excess[at := int(excess.argmax())] > worst:
            worst = excess[at]
            jump = (
                f"a gap in the time column: it jumps from {times[at]:.10g} to "
                f"{times[at + 1]:.10g} after sample {start + at + 1:,}"
            )
            if times[at + 1] <= frame[0] < times[at] - 2 * abs(step):
                jump = (
                    f"its times start again after sample {start + at + 1:,}, "
                    "so save each run or frame in its own file"
                )
        if drift is None and (far := deviation > step + tolerance + resolution).any():
            drift = f"the time column is uneven from sample {start + int(far.argmax()) + 1:,} on"
    return jump or drift


def spacing(times: NDArray[Any], frames: int = 1) -> Spacing:
    """Return the step between times. They must be evenly spaced within each frame."""
    rows = times.reshape(frames, -1)
    if rows.shape[1] < 2:
        raise InputError("it holds only one sample")
    rounding, steps = _Rounding.of(times), rows.shape[1] - 1
    ends = np.asarray(rows[0, [0, -1]], np.float64)
    step, tolerance = float(ends[1] - ends[0]) / steps, float(rounding.resolution(ends).max())
    for number, frame in enumerate(rows, 1):
        if fault := _first_fault(frame, step, rounding, tolerance):
            where = f" (frame {number})" if frames > 1 else ""
            raise UnevenError(f"{fault}{where}; samples must be evenly spaced, with none missing")
    # Many scopes compute their times in float32, however many digits they print.
    noise = _FLOAT32_EPSILON * min(float(np.abs(ends).max()), 8 * abs(step) * steps)
    uncertainty = (float(rounding.resolution(ends).mean()) + noise) / steps
    # Use the value with the fewest digits that lies within the uncertainty.
    candidates = (float(f"{step:.{digits}e}") for digits in range(17))
    rounded = next(value for value in candidates if abs(value - step) <= uncertainty * 0.999)
    return Spacing(rounded, uncertainty)


def is_sample_index(first: float, step: float) -> bool:
    """Return whether an unnamed column that starts at `first` holds sample numbers."""
    return step == 1 and float(first).is_integer()
