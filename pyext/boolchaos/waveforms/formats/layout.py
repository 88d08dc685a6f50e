"""What the header of a text table says: which column is which, their units and the record's size.

One set of rules covers every maker's layout. Any part of a header may be missing.
"""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, timebase, units
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.formats.dialect import (
    COMMENT_MARKS,
    ERROR_CELL,
    PADDING,
    Head,
    cells,
    number,
    read_head,
)

# The keys that we read, by their letters alone.
_KEYS = {
    "interval": ("sampleinterval", "samplinginterval", "increment", "tinc", "dt"),
    "length": ("recordlength", "segmentsize", "numberofdatapoints"),
    "frames": ("fastframecount", "fastframes", "segments"),
    "time unit": ("horizontalunits", "horizontalunit", "timeunits", "timeunit"),
    "unit": ("verticalunits", "verticalunit"),
    "source": ("source",),
    "type": ("waveformtype",),
    "points": ("pointformat", "ptfmt"),
    "gating": ("gating",),
}
_MAX_COMMENT_ROWS = 3
_MEANINGS = {key: meaning for meaning, keys in _KEYS.items() for key in keys}
_TIME_IN_TITLE = re.compile(r"\W*(?:time|t)\b[\s(\[/]+(?:in\s+)?([^\s)\],;]+)", re.IGNORECASE)
_CHANNEL_NAME = re.compile(r"(ch|chan|channel|c|ref|math)[ _]?\w|volt.*|ampl.*", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """`place` counts from 0. A `unit` is as written, and empty if none was."""

    place: int
    name: str
    unit: str


@dataclass(frozen=True)
class Channel:
    """A column of samples, the column of times or sample numbers beside it, and stated facts."""

    column: Column
    clock: Column | None
    interval: float | None
    length: int | None
    frames: int


@dataclass(frozen=True)
class Layout:
    """A table's channels. No row may have over `width` cells."""

    head: Head
    channels: list[Channel]
    width: int


class _Facts:
    """Keys with their values. Tables set side by side each have their own."""

    def __init__(self, rows: list[list[str]]) -> None:
        self._found: dict[str, list[tuple[int, str, str]]] = {}
        for row, below in zip_longest(rows, rows[1:], fillvalue=[""]):
            for place, cell in enumerate(row):
                key, value = [*re.split(r"\s*[:=]\s*", cell, maxsplit=1), ""][:2]
                if meaning := _meaning(key):
                    # Rigol puts the value under `Increment`; the others put it beside the key.
                    under = key.lower() == "increment" and place > 1
                    beside = below[place:] if under else row[place + 1 :]
                    value = value or next((c for c in beside[:2] if c not in (":", "=")), "")
                    self._found.setdefault(meaning, []).append((place, value, units.split(key)[1]))

    def _entry(self, meaning: str, place: int) -> tuple[str, str]:
        entries = self._found.get(meaning, [(0, "", "")])
        left = [entry for entry in entries if entry[0] <= place] or entries
        return max(left, key=lambda entry: entry[0])[1:]

    def word(self, meaning: str, place: int = 0) -> str:
        return self._entry(meaning, place)[0]

    def count(self, meaning: str, place: int) -> int | None:
        value = number(self.word(meaning, place))
        return int(value) if value is not None and 1 <= value < common.LARGEST_VALUE else None

    def interval(self, place: int) -> float | None:
        text, unit = self._entry("interval", place)
        digits, suffix, *_ = [*re.split(r"(?<=\d)\s*(?=\D+$)", text[:100]), ""]
        power = units.of_seconds(suffix or unit or self.word("time unit", place) or "s")
        value = number(digits)
        return None if not value or power is None else units.scaled(value, power)


def _meaning(key: str) -> str | None:
    if len(key) > 40:
        return None
    return _MEANINGS.get(re.sub(r"[^a-z]", "", units.split(key)[0].lower()))


def _headings(rows: list[list[str]], head: Head) -> list[list[str]]:
    """The row that names the columns and the row of their units, as far as they are there."""

    def covers(row: list[str]) -> bool:
        # A title is no heading: split at spaces, it seldom has one word a column.
        fits = len(row) == head.width if head.delimiter == " " else len(row) > head.numeric[-1]
        return fits and _meaning(re.split("[:=]", row[0])[0]) in (None, "source")

    def only_units(row: list[str]) -> bool:
        return covers(row) and all(units.is_unit(row[at].strip("()[] ")) for at in head.numeric)

    # Origin and data loggers put rows of comments under the units.
    for end in range(len(rows) - 1, max(len(rows) - _MAX_COMMENT_ROWS - 1, 1), -1):
        comments = not any(units.heads_column(row[0]) for row in rows[end:])
        if comments and only_units(rows[end - 1]) and covers(rows[end - 2]):
            return rows[end - 2 : end]
    if not rows or not covers(rows[-1]):
        short = rows[-1] if rows and head.delimiter == "," else []
        if 1 < len(short) <= head.numeric[-1] and units.names_time(units.split(short[0])[0]):
            raise InputError(
                f"its rows have {head.width} cells under {len(short)} headings; "
                "with decimal commas, part the cells by semicolons"
            )
        return []
    if len(rows) == 1 or not covers(rows[-2]):
        return rows[-1:]
    upper, lower = (row[head.numeric[0]] for row in rows[-2:])
    name, unit = units.split(lower)
    of_units = (unit and not name) or name.lower() == "sequence"
    under_headings = units.heads_column(upper) and not units.heads_column(lower)
    return rows[-2:] if of_units or under_headings else rows[-1:]


def _headings_parted_otherwise(line: str, head: Head) -> list[list[str]]:
    """`savetxt(header="t_ns,volts")` puts commas in the headings and spaces in the rows."""
    for row in (cells(line, delimiter) for delimiter in ",;\t "):
        if len(row) == head.width > 1 and units.names_time(units.split(row[0])[0]):
            return [row]
    return []


def _column(place: int, headings: list[list[str]]) -> Column:
    name, unit = units.split(headings[0][place]) if headings else ("", "")
    if len(headings) == 2 and not units.is_unit(unit):
        unit = headings[1][place].strip("()[] ") or unit
    return Column(place, name, unit)


def _clocks(columns: list[Column], head: Head) -> list[Column]:
    """The columns that hold times or sample numbers."""

    def is_clock(column: Column) -> bool:
        if units.of_seconds(column.unit) is not None or units.names_index(column.unit):
            return True
        if units.of_volts(column.unit) is not None or _CHANNEL_NAME.fullmatch(column.name):
            return False
        if column.name.lower() == "time":
            return True
        # `x` and `n` head signals too, so the values must bear the name out.
        telling = units.names_time(column.name) or units.names_index(column.name)
        likely = len(columns) > 1 and (telling or column == columns[0])
        return likely and timebase.looks_like_time(head.values(column.place))

    return [column for column in columns if is_clock(column)]


def _clock_of(place: int, clocks: list[Column], default_unit: str) -> Column | None:
    """The nearest times to the left, or else any times, or else the sample numbers."""
    times = [c for c in clocks if units.names_time(c.name) or units.is_unit(c.unit)] or clocks
    if not times:
        return None
    clock = next((column for column in reversed(times) if column.place < place), times[0])
    unit = "index" if units.names_index(clock.name) and not clock.unit else default_unit
    clock = replace(clock, unit=clock.unit or unit)
    if clock.unit.lower().endswith("hz"):
        raise NotAWaveformError(common.NOT_IN_TIME)
    if clock.unit and units.of_seconds(clock.unit) is None and not units.names_index(clock.unit):
        raise InputError(f"its times are in '{clock.unit}'; use s, ms, µs, ns, ps or fs")
    return clock


def _doubtful_start(head: Head) -> tuple[str, ...]:
    """With no times to show it, a spoilt first sample may pass for the end of the header."""
    upper, lower = (cells(line, head.delimiter) for line in ["", "", *head.above][-2:])
    where = f"line {len(head.above):,}"
    if head.above and not lower:
        return (f"passed over a blank row at {where}, as no sample",)
    if len(upper) != head.width or len(lower) != head.width:
        return ()
    name, unit = units.split(lower[0])
    known = unit or _CHANNEL_NAME.fullmatch(name) or _meaning(re.split("[:=]", name)[0])
    if known or any(re.match(f"(?!{ERROR_CELL})[{COMMENT_MARKS}]", r[0]) for r in (upper, lower)):
        return ()
    return (f"took {where}, {head.above[-1]!r:.60}, for a heading and not for a spoilt sample",)


def _refuse_other_kinds(facts: _Facts, headings: list[list[str]]) -> None:
    kind = facts.word("type").lower()
    if kind == "digital":
        raise NotAWaveformError(common.LOGIC_PROBE)
    if kind == "iq":
        raise NotAWaveformError(common.NOT_IN_TIME)
    if facts.word("points").lower() == "env":
        raise NotAWaveformError(common.ENVELOPE)
    if headings and {"file", "filename", "path"} & {cell.lower() for cell in headings[0]}:
        raise NotAWaveformError(
            "a list of files; to use it as a sample sheet, set files.path to it"
        )


def read_layout(path: Path) -> Layout:
    """The layout of the table in a text file."""
    head = read_head(path)
    lines = [line.lstrip(" \ufeff").lstrip(COMMENT_MARKS) for line in head.above]
    above = [row for line in lines if (row := cells(line, head.delimiter))]
    # TDS and TBS scopes keep their facts to the left of the first samples.
    beside = head.numeric[0] >= 2 and any(_meaning(row[0]) for row in head.rows if row)
    whole = [[line.strip(PADDING + COMMENT_MARKS)] for line in head.above if head.delimiter == " "]
    facts = _Facts(whole + above + (head.rows if beside else []))
    headings = [] if beside else _headings(above, head)
    if lines and not (beside or headings):
        headings = _headings_parted_otherwise(lines[-1], head)
    _refuse_other_kinds(facts, headings)

    columns = [_column(place, headings) for place in head.numeric]
    clocks = columns[::2] if beside else _clocks(columns, head)
    signals = [column for column in columns if column not in clocks]
    if not signals:
        raise InputError("it has a column of times, but none of samples")
    signals = [column for column in signals if "peak detect" not in column.name.lower()]
    if not signals:
        raise NotAWaveformError(common.ENVELOPE)
    titled = (match[1] for line in head.above if (match := _TIME_IN_TITLE.match(line)))
    title_unit = next((unit for unit in titled if units.of_seconds(unit) is not None), "")

    channels = []
    names = [column.name or facts.word("source", column.place) for column in signals]
    for column, name in zip(signals, common.distinct(names), strict=True):
        place = column.place
        # A gated save holds only part of the record.
        gated = not re.fullmatch(r"|off|0\S*% to 100\S*%", facts.word("gating", place).lower())
        channels.append(
            Channel(
                column=Column(place, name, column.unit or facts.word("unit", place)),
                clock=_clock_of(place, clocks, facts.word("time unit", place) or title_unit),
                interval=facts.interval(place),
                length=None if gated else facts.count("length", place),
                frames=facts.count("frames", place) or 1,
            )
        )
    if not clocks:
        head = replace(head, notes=head.notes + _doubtful_start(head))
    return Layout(head, channels, max([head.width, *map(len, headings)]))
