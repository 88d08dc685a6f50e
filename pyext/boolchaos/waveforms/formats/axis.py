"""Decide a channel's sample interval, from its times and from what its file states."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.changes import Changes
from boolchaos.waveforms.formats import common, timebase, uneven, units, vertical
from boolchaos.waveforms.formats.timebase import UnevenError
from boolchaos.waveforms.waveform import Guess, Origin, Waveform

_OPTION = "--time-unit (files.time_unit) chooses another unit"
_UNITS = {0: "s", -3: "ms", -6: "µs", -9: "ns", -12: "ps", -15: "fs"}
# Shorter steps than these are implausible in any unit but seconds, so they get no warning.
_DOUBTFUL_WITHOUT_HEADING, _DOUBTFUL_WITH_HEADING = 1e-5, 1e-2


class Stated(NamedTuple):
    """A sample interval that a file states, directly or as a rate."""

    seconds: float
    source: str


class Interval(NamedTuple):
    """A sample interval in seconds, where it came from, and the unit that it assumes."""

    dt: float | None
    source: str
    guess: Guess | None = None


_NO_INTERVAL = Interval(None, "none")


@dataclass
class Axis:
    """A column of times or sample numbers. `unit` is as written, or empty if there is none.

    `simulated` says that a circuit simulator wrote it, and `of_changes` that each of its rows is a
    change of some logic level.
    """

    times: NDArray[Any]
    name: str = ""
    unit: str = ""
    frames: int = field(default=1, kw_only=True)
    simulated: bool = field(default=False, kw_only=True)
    of_changes: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        with np.errstate(all="ignore"):
            if not max(-float(self.times.min()), float(self.times.max())) < common.OUT_OF_RANGE:
                raise InputError("its times are not all finite numbers")

    @cached_property
    def _spacing(self) -> timebase.Spacing | UnevenError:
        try:
            return timebase.spacing(self.times, self.frames)
        except UnevenError as error:
            return error

    @cached_property
    def _steps(self) -> NDArray[np.float64]:
        return np.diff(np.asarray(self.times, np.float64))

    @cached_property
    def _whole(self) -> bool:
        return not (self.times[:1000] % 1).any()

    def _in_seconds(self, step: float, typical: float) -> Interval:
        """Convert a step to seconds by the column's unit. `typical` is the usual row's step."""
        if (power := units.of_seconds(self.unit)) is not None:
            return Interval(units.scaled(step, power), f"the times, in {_UNITS[power]}")
        if units.names_index(self.unit):
            return _NO_INTERVAL
        if self.name and not units.names_time(self.name):
            note = f"read column '{self.name}' as seconds; {_OPTION}"
        elif typical >= (_DOUBTFUL_WITH_HEADING if self.name else _DOUBTFUL_WITHOUT_HEADING):
            note = f"its times have no unit, so they were taken as seconds; {_OPTION}"
        else:
            note = ""
        if self.simulated:
            return Interval(step, "the times, in s")
        return Interval(step, "the times, assumed to be in s", Guess(0, note))

    def _powers(self) -> Sequence[int]:
        power = units.of_seconds(self.unit)
        return list(_UNITS) if power is None else [power]

    def _agreed(self, stated: Stated, power: int) -> Interval:
        """Return a stated interval, which the times confirm if they are in 10^`power` seconds."""
        if self.unit or power == 0:
            return Interval(*stated)
        note = f"its times have no unit, and were read as {_UNITS[power]} to fit {stated.source}"
        return Interval(*stated, Guess(power, f"{note}; {_OPTION}"))

    def _even(self, spacing: timebase.Spacing, stated: Sequence[Stated]) -> Interval:
        """Return the interval of even times. A stated one is not rounded, so it is preferred."""
        step, anonymous = spacing.step, self.name.lower() in ("", "x")
        counts = timebase.is_sample_index(self.times[0], step)
        if units.names_index(self.unit) or (counts and not self.unit and (anonymous or stated)):
            if stated and step > 0:
                return Interval(stated[0].seconds * step, stated[0].source)
            return _NO_INTERVAL
        for power in self._powers():
            for candidate in stated:
                expected = units.scaled(candidate.seconds, -power)
                # sigrok adds up an interval from which it has cut the fraction.
                if spacing.allows(expected) or (self._whole and 1 <= step == math.floor(expected)):
                    return self._agreed(candidate, power)
        if counts and anonymous and stated:
            return Interval(*stated[0])
        if step <= 0:
            raise InputError("its times do not increase; save them in order, with more digits")
        return self._in_seconds(step, step)

    def _ticks(self, stated: Sequence[Stated]) -> tuple[NDArray[np.int64], Interval]:
        """Return the times of changes as whole numbers, and the duration of one of them."""
        ticks, step = uneven.ticks(np.asarray(self.times, np.float64))
        if units.names_index(self.unit):
            scaled = Interval(stated[0].seconds * step, stated[0].source) if stated else None
            return ticks, scaled or _NO_INTERVAL
        for candidate in stated:
            for power in self._powers() if self._whole or self.unit else [0]:
                period = units.scaled(candidate.seconds, -power)
                if self._whole and period < 1:
                    continue
                if self._whole and step % math.floor(period) == 0:
                    period = math.floor(period)
                samples = ticks * (step / period)
                error = np.abs(samples - samples.round()).max()
                if samples[-1] < 2**53 and error <= min(step / period + 1e-3, 0.25):
                    return samples.round().astype(np.int64), self._agreed(candidate, power)
        return ticks, self._in_seconds(step, float(np.median(self._steps)))

    def _is_list_of_changes(self, values: NDArray[Any], stated: Sequence[Stated]) -> bool:
        even = isinstance(self._spacing, timebase.Spacing)
        if self.frames > 1 or (even and not self.of_changes):
            return False
        steps = self._steps
        if steps.min() < 0 or np.ptp(steps) <= 1e-6 * steps.max():
            return False
        if (
            isinstance(self._spacing, timebase.Spacing)
            and stated
            and not units.names_index(self.unit)
        ):
            return self._even(self._spacing, stated).source != stated[0].source
        if self.of_changes:
            return True
        return not self.simulated and vertical.is_logic(values) and not uneven.mostly_even(steps)

    def place(
        self, values: NDArray[Any], first: int, stated: Sequence[Stated], notes: list[str]
    ) -> tuple[NDArray[Any] | Changes, Interval]:
        """Put the values, which start at row `first`, on an even grid, and return its interval."""
        rows = slice(first, first + len(values))
        if self._is_list_of_changes(values, stated):
            ticks, interval = self._ticks(stated)
            if uneven.mostly_even(self._steps) and self._steps.max() > 1.5 * self._steps.min():
                notes.append(
                    "read it as a list of changes, because every row changes a level; "
                    "if it is an evenly sampled record, it has gaps"
                )
            changes = Changes.of(ticks[rows], values, int(ticks[rows][-1]))
            return changes, interval._replace(source=f"{interval.source} (a list of changes)")
        if isinstance(self._spacing, timebase.Spacing):
            return values, self._even(self._spacing, stated)
        steps = self._steps
        ordered = self.frames == 1 and steps.min() >= 0 and not units.names_index(self.unit)
        if not (ordered and uneven.are_variable(steps, simulated=self.simulated)):
            if not self.simulated and uneven.in_pairs(steps):
                raise InputError(f"each time has two rows, so {common.ENVELOPE}")
            raise self._spacing
        step = uneven.interval(steps)
        interval = self._in_seconds(step, float(np.median(steps)))
        assert interval.dt is not None
        shortest, longest = (s * interval.dt / step for s in (steps[steps > 0].min(), steps.max()))
        unit = "s" if interval.guess is None else "s (if its times are in seconds)"
        notes.append(
            f"its time steps are uneven, from {shortest:.3g} to {longest:.3g} s, so it was "
            f"resampled by linear interpolation to an interval of {interval.dt:g} {unit}"
        )
        samples = uneven.resample(np.asarray(self.times[rows], np.float64), values, step)
        return samples, interval._replace(source=f"{interval.source} (resampled)")


def _contradictions(interval: Interval, stated: Sequence[Stated], of_rows: bool) -> list[str]:
    """Return a note for each stated interval that is not the one in use."""
    used = next((s.seconds for s in stated if interval.source.startswith(s.source)), interval.dt)
    if used is None:
        return []
    other = "its times give" if of_rows else f"{interval.source} gives"
    return [
        f"{source} gives an interval of {seconds:g} s, but {other} {used:g} s; used {used:g} s, "
        "and --dt chooses another"
        for seconds, source in dict.fromkeys(stated)
        if not math.isclose(seconds, used, rel_tol=1e-3)
    ]


def assemble(
    name: str,
    values: NDArray[Any],
    stated_unit: vertical.Vertical,
    axis: Axis | None,
    stated: Sequence[Stated],
    frames: int = 1,
    notes: Sequence[str] = (),
    first: int = 0,
) -> Waveform:
    """Make a waveform from a channel's values, its times if it has any, and what its file states.

    The values belong to the times from row `first` on.
    """
    found = list(notes)
    common.check_finite(values, name)
    scale = vertical.scale(values, stated_unit, found)
    if scale.power:
        values = np.divide(values, 10.0**-scale.power, dtype=np.float64)
    samples: NDArray[Any] | Changes = values
    interval = Interval(*stated[0]) if stated else _NO_INTERVAL
    if axis is not None:
        samples, interval = axis.place(values, first, stated, found)
    found += _contradictions(interval, stated, interval.source.startswith("the times"))
    return common.waveform(
        samples,
        name,
        interval.dt,
        gain=scale.gain * stated_unit.gain,
        offset=units.scaled(stated_unit.offset, scale.power),
        frames=frames,
        notes=tuple(found),
        unit=scale.unit,
        origin=Origin(
            interval=interval.source,
            unit=scale.source,
            time_guess=interval.guess,
            unit_guess=scale.guess,
        ),
    )
