"""Tell lists of changes and variable time steps from records with gaps, and convert them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.changes import MAX_EXPANDED, Changes

_MAX_TICKS = 1e15  # A float64 still holds every whole number up to here.
_MIN_POWER = -15
_POINTS_PER_STEP = 16


def lists_changes(columns: Sequence[NDArray[Any]]) -> bool:
    """Return whether each column has two levels, and nearly every row changes one of them.

    The last row does not count, because it may only mark the end of the record.
    """
    if not columns or len({len(column) for column in columns}) > 1 or len(columns[0]) < 2:
        return False
    changed = np.zeros(len(columns[0]) - 1, np.bool_)
    for column in columns:
        if not ((column == column.min()) | (column == column.max())).all():
            return False
        changed |= column[1:] != column[:-1]
    return bool(np.count_nonzero(~changed[:-1]) <= len(changed) // 20)


def mostly_even(steps: NDArray[Any]) -> bool:
    """Return whether most steps are the shortest one, as in an even record with gaps."""
    positive = steps[steps > 0]
    usual = float(np.median(positive))
    regular = np.abs(positive - usual) <= usual / 4
    return bool(regular.mean() >= 0.75 and (positive < 0.75 * usual).mean() < 0.01)


def in_pairs(steps: NDArray[Any]) -> bool:
    """Return whether every time is written twice, as for the minimum and maximum of an envelope."""
    paired = len(steps) > 8 and not steps[::2].any() and steps[1::2].min() > 0
    return bool(paired and mostly_even(steps))


def are_variable(steps: NDArray[Any], *, simulated: bool) -> bool:
    """Return whether the steps were chosen freely, as a circuit simulator does.

    Lost samples only give multiples of the shortest step, and a change of rate gives one other
    length. So the evidence is short steps of several lengths, or lengths with no common pattern.
    """
    positive = steps[steps > 0]
    usual = float(np.median(positive))
    shorter = positive[positive < 0.75 * usual]
    if simulated and (len(shorter) or not mostly_even(steps)):
        return True
    if len(positive) < 0.9 * len(steps):
        return False  # The times are rounded more coarsely than their interval.
    multiples = positive / positive.min()
    irregular = (np.abs(multiples - multiples.round()) > 0.1).mean() > 0.2
    spread = irregular and (np.abs(positive - usual) <= usual / 4).mean() < 0.5
    return bool(_count_lengths(shorter) >= 3 or (spread and _count_lengths(positive) >= 4))


def _count_lengths(steps: NDArray[Any]) -> int:
    """Count the lengths of step, where those within about 10% of each other are the same."""
    return len(np.unique(np.round(np.log(steps) / math.log(1.1))))


def ticks(times: NDArray[np.float64]) -> tuple[NDArray[np.int64], float]:
    """Return the times after the first as whole multiples of their resolution, and that."""
    largest = float(np.abs(times).max())
    finest = max(math.ceil(math.log10(largest / _MAX_TICKS)), _MIN_POWER)
    for power in range(max(math.floor(math.log10(largest)), finest), finest - 1, -1):
        exact = times * 10.0**-power
        whole = np.round(exact)
        if np.abs(exact - whole).max() <= 1e-15 * largest * 10.0**-power:
            break
    counts = whole.astype(np.int64) - int(whole[0])
    divisor = max(int(np.gcd.reduce(counts)), 1)
    return counts // divisor, float(f"{divisor}e{power}")


def interval(steps: NDArray[Any]) -> float:
    """Return 1, 2 or 5 times a power of ten, so that nine in ten steps are at least that long."""
    short = float(np.quantile(steps[steps > 0], 0.1)) * (1 + 1e-6)
    power = math.floor(math.log10(short))
    return max(v for digit in (1, 2, 5) if (v := float(f"{digit}e{power}")) <= short * (1 + 1e-9))


def resample(
    times: NDArray[np.float64], values: NDArray[Any], step: float
) -> NDArray[np.float64] | Changes:
    """Interpolate linearly between the values, at even steps from the first time on.

    If that would give very many samples, only 16 points within each of the file's steps are kept,
    as a list of changes. A long idle stretch then costs no memory.
    """
    positions = (times - times[0]) / step
    if not positions[-1] < _MAX_TICKS:
        raise InputError("its time steps differ by too many orders of magnitude to be resampled")
    count = int(positions[-1] + 1e-6) + 1
    if count <= max(MAX_EXPANDED, _POINTS_PER_STEP * len(times)):
        return np.interp(np.arange(count), positions, values)
    rows = np.arange(_POINTS_PER_STEP * (len(times) - 1) + 1) / _POINTS_PER_STEP
    kept = np.unique(np.interp(rows, np.arange(len(times)), positions).round()).astype(np.int64)
    return Changes.of(kept, np.interp(kept, positions, values), count)
