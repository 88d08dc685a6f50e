"""Read value change dumps (VCD), as HDL simulators and logic analysers write them.

The file is read in one pass, and only the changes of the selected signals are kept. vcdvcd keeps a
Python object per change and has a copyleft licence, and pyvcd reads one byte at a time.
"""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from boolchaos.errors import InputError
from boolchaos.waveforms.changes import Changes
from boolchaos.waveforms.formats import common, units
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.formats.text import Lines
from boolchaos.waveforms.waveform import Origin, Waveform

_BLOCK = 1 << 18
_MAX_BITS = 1 << 20
_MAX_TIME = 2**62
# H and L are VHDL's weak levels. Every other state is unknown.
_LEVELS = {"0": 0.0, "1": 1.0, "l": 0.0, "L": 0.0, "h": 1.0, "H": 1.0}
_STATES = frozenset("01xXzZuUwWlLhH-")
_NOT_SIGNALS = {"integer", "int", "parameter", "real_parameter", "time", "event", "string"}
_WITHOUT_LEVELS = {"event", "string"}
_REALS = {"real", "realtime", "shortreal"}
_RANGE = re.compile(r"(.*)\[(-?\d{1,9}):(-?\d{1,9})\]")


class _Signal(NamedTuple):
    """A real variable, or one bit of a variable. Bit 0 is the last in its written value."""

    code: str
    bit: int | None
    paths: list[tuple[str, ...]]
    kind: str


@dataclass
class _Events:
    times: "array[int]" = field(default_factory=lambda: array("q"))
    levels: "array[float]" = field(default_factory=lambda: array("d"))


def _words(path: Path) -> Iterator[str]:
    for block in Lines(path).blocks(_BLOCK):
        yield from block.split()


def _until_end(words: Iterator[str]) -> list[str]:
    return list(takewhile(lambda word: word != "$end", words))


def _bits(reference: str, width: int) -> list[tuple[str, int]]:
    """Return the name and position of each bit of a variable, starting from its last."""
    if width == 1:
        return [(reference, 0)]
    match = _RANGE.fullmatch(reference)
    if match is None or abs(int(match[2]) - int(match[3])) != width - 1:
        return [(f"{reference}[{bit}]", bit) for bit in range(width)]
    last, direction = int(match[3]), 1 if int(match[2]) > int(match[3]) else -1
    return [(f"{match[1]}[{last + direction * bit}]", bit) for bit in range(width)]


def _definitions(words: Iterator[str]) -> tuple[list[_Signal], float | None]:
    """Read the header, and return its signals and its unit of time in seconds."""
    signals: dict[tuple[str, int | None], _Signal] = {}
    scopes: list[str] = []
    dt = None
    for word in words:
        if not word.startswith("$"):
            continue
        parts = _until_end(words)
        if word == "$enddefinitions":
            if not signals:
                raise NotAWaveformError("it is a VCD file without any signal")
            return list(signals.values()), dt
        if word == "$timescale":
            match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?)(\D+)", "".join(parts))
            if match is None or (power := units.of_seconds(match[2])) is None:
                raise InputError(f"damaged: its timescale is {' '.join(parts)!r:.40}")
            dt = units.scaled(float(match[1]), power)
        elif word == "$scope":
            scopes.append("".join(parts[1:]))
        elif word == "$upscope":
            del scopes[-1:]
        elif word == "$var":
            if len(parts) < 4 or not re.fullmatch("[0-9]{1,7}", parts[1]):
                raise InputError(f"truncated or damaged: it declares {' '.join(parts)!r:.60}")
            kind, width, code, *name = parts
            if len(signals) + int(width) > _MAX_BITS:
                raise InputError(f"it has more than {_MAX_BITS:,} signals; dump fewer")
            reference = " ".join(name).replace(" [", "[").lstrip("\\")
            is_real = kind in _REALS or kind == "real_parameter"
            for label, bit in [(reference, None)] if is_real else _bits(reference, int(width)):
                # One net has the same code in every scope that it passes through.
                signal = signals.setdefault((code, bit), _Signal(code, bit, [], kind))
                signal.paths.append((*scopes, label))
    raise InputError("truncated or damaged: its header has no $enddefinitions")


def _listed(signals: list[_Signal]) -> list[Listed]:
    """Name each signal by its own name if that is unique, and otherwise with its scopes."""
    counts = Counter(signal.paths[0][-1] for signal in signals)
    first = (signal.paths[0] for signal in signals)
    names = [path[-1] if counts[path[-1]] == 1 else ".".join(path) for path in first]
    return [
        Listed(
            name,
            tuple(".".join(path[at:]) for path in signal.paths for at in range(len(path))),
            f"its type is {signal.kind}, so it is not a signal" * (signal.kind in _NOT_SIGNALS),
            readable=signal.kind not in _WITHOUT_LEVELS,
        )
        for name, signal in zip(common.unique_names(names), signals, strict=True)
    ]


def channels(path: Path) -> list[Listed]:
    """Return each one-bit signal, each bit of a bus, and each real variable."""
    return _listed(_definitions(_words(path))[0])


def _level(value: str, bit: int | None) -> float:
    """Return one bit of a written value, or the real number. An unknown level is NaN."""
    if bit is None:
        try:
            return float(value)
        except ValueError:
            return math.nan
    if bit < len(value):
        return _LEVELS.get(value[-1 - bit], math.nan)
    # Leading zeros are left out, and so are repeats of a leading x or z.
    return 0.0 if value[:1] in _LEVELS else math.nan


def _read_events(words: Iterator[str], picked: list[_Signal]) -> tuple[list[_Events], int, int]:
    """Return the events of each picked signal, and the first and last time of the dump."""
    events = [_Events() for _ in picked]
    wanted: dict[str, list[tuple[int | None, _Events]]] = {}
    for signal, found in zip(picked, events, strict=True):
        wanted.setdefault(signal.code, []).append((signal.bit, found))
    start, now = None, 0
    for word in words:
        mark = word[0]
        if mark in _STATES:
            value, code = mark, word[1:]
        elif mark == "#":
            if not (word[1:].isdecimal() and len(word) < 21 and now <= int(word[1:]) < _MAX_TIME):
                raise InputError(f"truncated or damaged: the time {word!r:.40} follows #{now}")
            now = int(word[1:])
            start = now if start is None else start
            continue
        elif mark in "bBrRsS":
            value, code = word[1:], next(words, "")
        elif mark == "$":
            if word == "$comment":
                _until_end(words)
            continue
        else:
            value, code = "", ""
        if not code:
            raise InputError(f"truncated or damaged: {word!r:.40} after #{now} is not a change")
        for bit, found in wanted.get(code, ()):
            level = _level(value, bit)
            if not found.levels or level != found.levels[-1]:
                found.times.append(now)
                found.levels.append(level)
    return events, start or 0, now


def _changes(name: str, events: _Events, start: int, end: int, notes: list[str]) -> Changes:
    """Make a list of changes. While a signal is unknown, it keeps its nearest known level."""
    times, levels = np.maximum(np.asarray(events.times), start), np.asarray(events.levels)
    known = np.isfinite(levels)
    if not known.any():
        notes.append(f"{name} never has a known level, so it was read as a constant 0")
        return Changes.of(np.array([start]), np.zeros(1), end)
    lasts = np.diff(times, append=end) > 0
    if unknown := np.count_nonzero((~known & lasts)[known.argmax() :]):
        notes.append(
            f"{name} becomes unknown (x or z) {unknown:,} time{'s' * (unknown > 1)}; "
            "it was read as keeping its last known level"
        )
    # All signals start together, so that they stay simultaneous.
    times, levels = times[known], levels[known]
    return Changes.of(np.append(start, times), np.append(levels[0], levels), end)


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected signals as lists of changes."""
    words = _words(path)
    signals, dt = _definitions(words)
    listed = _listed(signals)
    events, start, end = _read_events(words, [signals[pick] for pick in picks])
    found = []
    for pick, own in zip(picks, events, strict=True):
        name, notes, is_real = listed[pick].name, list[str](), signals[pick].bit is None
        changes = _changes(name, own, start, end, notes)
        origin = Origin(
            interval="the file's timescale (a list of changes)" if dt else "none",
            unit="assumed" if is_real else "the VCD format",
        )
        unit = "V" if is_real else common.LOGIC_LEVELS
        found.append(
            common.waveform(changes, name, dt, notes=tuple(notes), unit=unit, origin=origin)
        )
    return found
