"""Interpret the named arrays of a MATLAB or NumPy file as times, channels and settings.

The fields of a struct are named `struct.field`. Times and settings apply to the arrays of their own
struct, and to those further inside it.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, header, keys, timebase, uneven, units, vertical
from boolchaos.waveforms.formats.axis import Axis, assemble
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.formats.header import Value
from boolchaos.waveforms.formats.keys import Meaning
from boolchaos.waveforms.waveform import Waveform

_HEAD_SAMPLES = 1024
_MAX_COLUMNS = 100_000
# A vector this short, next to one that is 16 times longer, is a list of settings.
_MAX_SETTINGS = 16
_TIMES = ("time", "t", "tout")
_TYPES = {"digital": common.LOGIC_PROBE, "iq": common.IQ_DATA}
_RUN_LENGTHS = "it is Saleae's list of pulse durations; export the logic channels as CSV or VCD"


class Array(NamedTuple):
    """A variable. `kind` is NumPy's letter for its type, and `load` reads its values."""

    name: str
    shape: tuple[int, ...]
    kind: str
    load: Callable[[], NDArray[Any]]

    @classmethod
    def of(cls, name: str, values: NDArray[Any]) -> "Array":
        """Describe an array that is already in memory."""
        return cls(name, values.shape, values.dtype.kind, lambda: values)


@dataclass(frozen=True, eq=False)
class _Series:
    """A vector, or the column `number` of a matrix, counted from 1 without its times."""

    array: Array
    load: Callable[[], NDArray[Any]]
    number: int = 0
    own_times: "_Series | None" = None

    @property
    def length(self) -> int:
        return max(self.array.shape)

    @property
    def is_plain(self) -> bool:
        """Whether it is a vector that is not inside a struct."""
        return not self.number and "." not in self.array.name

    @property
    def leaf(self) -> str:
        """The last part of the name that says something: `X` for `X.Data`."""
        parts = self.array.name.split(".")
        return next((p for p in parts[::-1] if not re.fullmatch("(?i)data|values", p)), parts[-1])


def _scopes(name: str) -> list[str]:
    """Return the prefixes of the structs around a variable, from the innermost to the file's."""
    parts = name.split(".")[:-1]
    return ["".join(f"{part}." for part in parts[:end]) for end in range(len(parts), -1, -1)]


def _columns(array: Array) -> list[_Series]:
    """Split a matrix along its shorter axis. A first column that keeps increasing holds times."""
    matrix = array.load().squeeze()
    rows = matrix.T if matrix.shape[0] > matrix.shape[1] else matrix

    def column(index: int, number: int, times: _Series | None) -> _Series:
        return _Series(array, lambda: np.asarray(rows[index]), number, times)

    first = rows[0, :_HEAD_SAMPLES]
    times = column(0, -1, None) if timebase.looks_like_time(first.tolist()) else None
    found: list[_Series] = []
    for index in range(times is not None, len(rows)):
        if times is None or not np.array_equal(rows[index, :_HEAD_SAMPLES], first):
            found.append(column(index, len(found) + 1, times))
    return found


class Arrays:
    """The channels among the variables of a file."""

    def __init__(self, arrays: Sequence[Array]) -> None:
        self._settings: dict[tuple[str, Meaning], list[Value]] = {}
        self._series: list[_Series] = []
        self._unusable: list[Listed] = []
        durations = [keys.RUN_LENGTHS[a.name] for a in arrays if a.name in keys.RUN_LENGTHS]
        for array in arrays:
            if any(re.fullmatch(pattern, array.name) for pattern in durations):
                self._unusable.append(Listed(array.name, (), _RUN_LENGTHS, readable=False))
            else:
                self._add(array._replace(load=cache(array.load)))
        vectors = [series for series in self._series if not series.number]
        self._times = [series for series in vectors if self._holds_times(series, vectors)]
        self._series = [series for series in self._series if series not in self._times]
        self._longest = max((series.length for series in self._series), default=0)
        self._of_scope = any(
            header.plain(value.key) in ("waveformsource", "recordlength")
            for meaning in (Meaning.NAME, Meaning.LENGTH)
            for value in self._all(meaning, "")
        )

    def _add(self, array: Array) -> None:
        axes = [size for size in array.shape if size > 1]
        if not prod(array.shape):
            return
        if array.kind in "US" or not axes:
            *_, key = array.name.split(".")
            label = (Meaning.LABEL, key, "") if key.lower() == "name" else None
            if (parsed := header.parse_key(key) or label) and prod(array.shape) < 100:
                value = array.load()
                if value.size == 1:
                    text = value.item().decode("latin-1") if array.kind == "S" else value.item()
                    if array.kind == "f":
                        text = common.short_float(text)
                    place = (_scopes(array.name)[0], parsed[0])
                    found = Value(parsed[1], str(text).strip(), parsed[2])
                    self._settings.setdefault(place, []).append(found)
        elif array.kind not in "biuf":
            reason = common.not_real(np.dtype(complex if array.kind == "c" else object))
            self._unusable.append(Listed(array.name, (), reason, readable=False))
        elif len(axes) > 2 or (len(axes) == 2 and min(axes) > _MAX_COLUMNS):
            reason = f"its shape is {array.shape}; save one channel, or a table of channels"
            self._unusable.append(Listed(array.name, (), reason, readable=False))
        elif len(axes) == 2:
            common.check_count(max(axes))
            self._series += _columns(array)
        else:
            common.check_count(axes[0])
            self._series.append(_Series(array, lambda: array.load().reshape(-1)))

    @staticmethod
    def _holds_times(series: _Series, vectors: list[_Series]) -> bool:
        name, unit = units.split(series.leaf)
        if name.lower() in _TIMES:
            return True
        # Signals can also be named `x`, so the values must look like times too.
        suggestive = units.names_time(name) or units.of_seconds(unit) is not None or name == "arr_0"
        if not suggestive or len(vectors) < 2:
            return False
        return timebase.looks_like_time(series.load()[:_HEAD_SAMPLES].tolist())

    def _all(self, meaning: Meaning, name: str) -> list[Value]:
        found = (self._settings.get((scope, meaning)) for scope in _scopes(name))
        return next((values for values in found if values), [])

    def _first(self, meaning: Meaning, name: str) -> Value:
        return next(iter(self._all(meaning, name)), Value("", ""))

    def _number(self, meaning: Meaning, name: str, default: float) -> float:
        return (self._first(meaning, name).quantity() or (default, ""))[0]

    def _times_of(self, series: _Series, frames: int = 1) -> _Series | None:
        if series.own_times is not None:
            return series.own_times
        for scope in _scopes(series.array.name):
            for times in self._times:
                fits = series.length in (times.length, times.length * frames)
                if fits and times.array.name.startswith(scope):
                    return times
        return None

    @property
    def has_plain_vector(self) -> bool:
        """Whether any channel is a vector that is not inside a struct."""
        return any(series.is_plain for series in self._series)

    def _is_short(self, series: _Series) -> bool:
        return series.length <= min(_MAX_SETTINGS, self._longest / 16)

    def _skip(self, series: _Series, lengths: set[int]) -> tuple[str, bool]:
        """Return why a series is not a channel by default, and whether it can be read at all."""
        name = series.array.name
        kind = self._first(Meaning.TYPE, name).text.lower()
        if self._all(Meaning.IQ, name):
            kind = "iq"
        if kind not in ("", "analog") and self._of_scope:
            return _TYPES.get(kind, common.NOT_IN_TIME), False
        if kind == "iq":
            return common.IQ_DATA, False
        if self._first(Meaning.TIME_UNIT, name).text.lower() == "hz":
            return common.NOT_IN_TIME, False
        if self._of_scope and name != "data":
            return "it is not the scope's vector named 'data'", True
        if self._is_short(series):
            return f"it has only {series.length} values, far fewer than the others", True
        # Next to plain vectors, a matrix or a field of another length is probably something else.
        if lengths and not series.is_plain and series.length not in lengths:
            return "its length is not that of the file's vectors", True
        return "", True

    def _listed(self) -> Iterator[Listed]:
        names = {series.array.name for series in self._series}
        lengths = {s.length for s in self._series if s.is_plain and not self._is_short(s)}
        for series in self._series:
            name = variable = series.array.name
            aliases = [series.leaf, self._first(Meaning.LABEL, name).text]
            if series.number:
                name = str(series.number) if len(names) == 1 else f"{name}({series.number})"
                aliases = [f"{alias}({series.number})" for alias in (variable, *aliases) if alias]
                aliases += [variable] * (series.number == 1)
            elif self._of_scope and name == "data":
                name = self._first(Meaning.NAME, name).text.upper() or common.ONLY_CHANNEL
            yield Listed(name, tuple(filter(None, aliases)), *self._skip(series, lengths))

    def channels(self) -> list[Listed]:
        """Return every vector and matrix column that does not hold times."""
        found = [*self._listed(), *self._unusable]
        if self._of_scope and not any(s.array.name == "data" for s in self._series):
            if any(channel.name == "data" for channel in self._unusable):
                raise NotAWaveformError(common.IQ_DATA)
            raise InputError("truncated or damaged: it has no vector named 'data'")
        if not found:
            raise NotAWaveformError(
                "it has no vector of numbers; save each channel as one variable"
            )
        return found

    def _frames(self, series: _Series) -> int:
        length = int(self._number(Meaning.LENGTH, series.array.name, 0))
        if series.length < length:
            raise InputError(
                f"truncated: recordLength is {length:,}, but it has {series.length:,} samples"
            )
        frames = series.length // length if length > 0 else 1
        if series.length % frames:
            raise InputError(
                f"damaged: {series.length:,} samples do not divide into {frames:,} frames"
            )
        return frames

    def _axis(self, series: _Series, frames: int) -> Axis | None:
        # A scope computes its times from the interval, so they add nothing to it.
        redundant = self._of_scope and self._all(Meaning.INTERVAL, series.array.name)
        if redundant or (times := self._times_of(series, frames)) is None:
            return None
        peers = (other for other in self._series if self._times_of(other) is times)
        two_levels = len(np.unique(series.load()[:_HEAD_SAMPLES])) <= 2
        return replace(
            self._plain_axis(times),
            frames=frames if times.length == series.length else 1,
            of_changes=two_levels and uneven.lists_changes([peer.load() for peer in peers]),
        )

    def _even_axis(self, times: _Series) -> Axis:
        """Return times that only give an interval. They must be evenly spaced."""
        axis = self._plain_axis(times)
        timebase.spacing(axis.times)
        return axis

    def _plain_axis(self, times: _Series) -> Axis:
        name, unit = ("", "") if times.number else units.split(times.leaf)
        stated = self._first(Meaning.TIME_UNIT, times.array.name).text
        unit = next((u for u in (unit, stated) if units.of_seconds(u) is not None), "")
        values = times.load()
        counts = np.array_equal(
            values[:_HEAD_SAMPLES] - values[0], range(len(values))[:_HEAD_SAMPLES]
        )
        if not unit and counts and float(values[0]).is_integer():
            unit = "index"
        return Axis(values, "time" if name.lower() in _TIMES else "", unit)

    def _read(self, series: _Series, channel: str) -> Waveform:
        name, notes = series.array.name, list[str]()
        intervals = self._all(Meaning.INTERVAL, name)
        time_unit = self._first(Meaning.TIME_UNIT, name).text
        stated = header.stated_intervals(intervals, self._all(Meaning.RATE, name), time_unit, notes)
        values = series.load()
        if any(header.plain(value.key) in keys.INFINITE_IF_OVER_RANGE for value in intervals):
            values = vertical.clip(values, channel, notes)
        in_file = self._first(Meaning.UNIT, name)
        unit, source = in_file.text, in_file.source
        prefix, suffix = units.split(series.leaf)
        if prefix and units.of_volts(suffix) is not None:
            unit, source = suffix, "the variable's name"
        gain, offset = 1.0, 0.0
        if values.dtype.kind in "iu":
            gain, offset = (
                self._number(Meaning.GAIN, name, 1),
                self._number(Meaning.OFFSET, name, 0),
            )
        frames = self._frames(series)
        axis = self._axis(series, frames)
        if axis is None and self._times and not stated:
            axis = self._even_axis(self._times[0])
            notes.append(
                f"took the interval of {channel} from {self._times[0].array.name}, although "
                "their lengths differ; --dt chooses another"
            )
        scale = vertical.Vertical(unit, source, gain=gain, offset=offset)
        return assemble(channel, values, scale, axis, stated, frames, notes)

    def read(self, picks: Sequence[int]) -> list[Waveform]:
        """Read the channels at these indices of `channels()`."""
        listed = self.channels()
        return [self._read(self._series[pick], listed[pick].name) for pick in picks]
