"""A signal stored as a list of changes, as logic analysers and HDL simulators save it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from boolchaos.errors import InputError

MAX_EXPANDED = 1 << 22
"""The largest number of samples that boolchaos makes from a list of changes by itself."""

_MAX_ON_REQUEST = 1 << 27
_SAMPLES_PER_PULSE = 32
_ROW = np.dtype([("start", "<i8"), ("level", "<f8")])


@dataclass(frozen=True, eq=False)
class Changes:
    """A series of `length` samples, in which `levels[i]` holds from sample `starts[i]` on.

    The first start is 0, and the starts increase. It can be indexed like an array of the samples,
    but its memory grows only with the number of changes.
    """

    starts: NDArray[np.int64]
    levels: NDArray[np.float64]
    length: int

    @classmethod
    def of(cls, times: NDArray[np.int64], levels: NDArray[Any], end: int) -> Changes:
        """Make the list from events in order of time. At equal times, the last event counts.

        The record starts at the first event, and stops at the time `end`.
        """
        last = np.append(times[1:] != times[:-1], True)
        starts, levels = times[last] - times[0], levels[last].astype(np.float64)
        changed = np.append(True, levels[1:] != levels[:-1])
        starts, levels = starts[changed], levels[changed]
        # A change at the very end still closes the pulse before it.
        return cls(starts, levels, max(end - int(times[0]), int(starts[-1]) + 1))

    @classmethod
    def from_rows(cls, rows: NDArray[Any]) -> Changes:
        """Undo `to_rows`."""
        starts, levels = (np.ascontiguousarray(rows[name][:-1]) for name in ("start", "level"))
        return cls(starts, levels, int(rows["start"][-1]))

    def to_rows(self) -> NDArray[Any]:
        """Return one array to store. Its last row marks the end of the record."""
        rows = np.empty(len(self.starts) + 1, _ROW)
        rows["start"] = np.append(self.starts, self.length)
        rows["level"] = np.append(self.levels, self.levels[-1])
        return rows

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        """Return the samples at a position, an array of positions or a slice."""
        if isinstance(index, slice):
            picked = range(self.length)[index]
            self._check_count(len(picked))
            index = np.arange(picked.start, picked.stop, picked.step)
        positions = np.asarray(index)
        if positions.size and not -self.length <= positions.min() <= positions.max() < self.length:
            raise IndexError(f"a position is outside the {self.length:,} samples")
        return self.levels[np.searchsorted(self.starts, positions % self.length, "right") - 1]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        self._check_count(self.length)
        return np.repeat(self.levels.astype(dtype), self.durations)

    @staticmethod
    def _check_count(samples: int) -> None:
        if samples > _MAX_ON_REQUEST:
            raise InputError(
                f"this list of changes would become {samples:,} samples; "
                "use its starts and levels, a slice of it, or the waveform's sampled()"
            )

    @property
    def durations(self) -> NDArray[np.int64]:
        """The number of samples for which each level holds."""
        return np.diff(self.starts, append=self.length)

    def min(self) -> float:
        """Return the lowest level."""
        return float(self.levels.min())

    def max(self) -> float:
        """Return the highest level."""
        return float(self.levels.max())

    def excerpt(self) -> range:
        """Return the positions of at most `MAX_EXPANDED` samples that represent the signal.

        The median time between changes gets at least 32 of them, if the file resolves that many.
        A record that is too long for this is cut to its stretch with the most changes.
        """
        if len(self.starts) < 3:
            return range(0, self.length, -(-self.length // MAX_EXPANDED))
        changes = self.starts[1:]
        median = int(np.median(np.diff(changes)))
        step = max(median // _SAMPLES_PER_PULSE, 1)
        if self.length <= MAX_EXPANDED * step:
            return range(0, self.length, step)
        ends = np.searchsorted(changes, changes + (MAX_EXPANDED * step - 2 * median))
        first = int(np.argmax(ends - np.arange(len(changes))))
        start, stop = int(changes[first]) - median, int(changes[ends[first] - 1]) + median
        return range(max(start, 0), min(stop, self.length), step)
