"""Interpret the header of a text table: the meaning and unit of each column, and the record size.

One set of rules covers every manufacturer's layout. Any part of a header may be missing.
"""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from boolchaos.core.sheets import ERROR_CELL
from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, timebase, units
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.formats.dialect import (
    COMMENT_MARKS,
    PADDING,
    Head,
    cells,
    number,
    read_head,
)

# The header keys that are recognised, in lower case and with only their letters.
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
    """One column. `position` counts from 0. `unit` is as written, or empty if there is none."""

    position: int
    name: str
    unit: str


@dataclass(frozen=True)
class Channel:
    """A column of samples, its column of times or sample numbers, and what the header states."""

    column: Column
    time_column: Column | None
    interval: float | None
    length: int | None
    frames: int


@dataclass(frozen=True)
class Layout:
    """A table's channels. No row may have more than `width` cells."""

    head: Head
    channels: list[Channel]
    width: int


class _Metadata:
    """The keys and values in a header. Tables that stand side by side each have their own."""

    def __init__(self, rows: list[list[str]]) -> None:
        self._found: dict[str, list[tuple[int, str, str]]] = {}
        for row, below in zip_longest(rows, rows[1:], fillvalue=[""]):
            for position, cell in enumerate(row):
                key, *rest = re.split(r"\s*[:=]\s*", cell, maxsplit=1)
                value = rest[0] if rest else ""
                if meaning := _meaning(key):
                    # Rigol puts the value under `Increment`; the others put it beside the key.
                    under = key.lower() == "increment" and position > 1
                    beside = below[position:] if under else row[position + 1 :]
                    value = value or next((c for c in beside[:2] if c not in (":", "=")), "")
                    self._found.setdefault(meaning, []).append(
                        (position, value, units.split(key)[1])
                    )

    def _entry(self, meaning: str, position: int) -> tuple[str, str]:
        entries = self._found.get(meaning, [(0, "", "")])
        left = [entry for entry in entries if entry[0] <= position] or entries
        return max(left, key=lambda entry: entry[0])[1:]

    def word(self, meaning: str, position: int = 0) -> str:
        return self._entry(meaning, position)[0]

    def count(self, meaning: str, position: int) -> int | None:
        value = number(self.word(meaning, position))
        return int(value) if value is not None and 1 <= value < common.OUT_OF_RANGE else None

    def interval(self, position: int) -> float | None:
        text, unit = self._entry("interval", position)
        digits, *rest = re.split(r"(?<=\d)\s*(?=\D+$)", text[:100])
        suffix = rest[0] if rest else ""
        power = units.of_seconds(suffix or unit or self.word("time unit", position) or "s")
        value = number(digits)
        return None if not value or power is None else units.scaled(value, power)


def _meaning(key: str) -> str | None:
    if len(key) > 40:
        return None
    return _MEANINGS.get(re.sub(r"[^a-z]", "", units.split(key)[0].lower()))


def _headings(rows: list[list[str]], head: Head) -> list[list[str]]:
    """Return the row of column names and the row of units, or whichever of them exist."""

    def covers(row: list[str]) -> bool:
        # Rule out a title. When split at spaces, it rarely has exactly one word per column.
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
                "with decimal commas, separate the cells with semicolons"
            )
        return []
    if len(rows) == 1 or not covers(rows[-2]):
        return rows[-1:]
    upper, lower = (row[head.numeric[0]] for row in rows[-2:])
    name, unit = units.split(lower)
    of_units = (unit and not name) or name.lower() == "sequence"
    under_headings = units.heads_column(upper) and not units.heads_column(lower)
    return rows[-2:] if of_units or under_headings else rows[-1:]


def _headings_with_other_delimiter(line: str, head: Head) -> list[list[str]]:
    """Find headings that use a different delimiter from the samples.

    For example, `savetxt(header="t_ns,volts")` has commas in the headings and spaces in the rows.
    """
    for row in (cells(line, delimiter) for delimiter in ",;\t "):
        if len(row) == head.width > 1 and units.names_time(units.split(row[0])[0]):
            return [row]
    return []


def _column(position: int, headings: list[list[str]]) -> Column:
    name, unit = units.split(headings[0][position]) if headings else ("", "")
    if len(headings) == 2 and not units.is_unit(unit):
        unit = headings[1][position].strip("()[] ") or unit
    return Column(position, name, unit)


def _time_columns(columns: list[Column], head: Head) -> list[Column]:
    """Return the columns that hold times or sample numbers."""

    def is_time_column(column: Column) -> bool:
        if units.of_seconds(column.unit) is not None or units.names_index(column.unit):
            return True
        if units.of_volts(column.unit) is not None or _CHANNEL_NAME.fullmatch(column.name):
            return False
        if column.name.lower() == "time":
            return True
        # Signals can also be named `x` or `n`, so the values must look like times too.
        suggestive_name = units.names_time(column.name) or units.names_index(column.name)
        likely = len(columns) > 1 and (suggestive_name or column == columns[0])
        return likely and timebase.looks_like_time(head.values(column.position))

    return [column for column in columns if is_time_column(column)]


def _time_column_for(position: int, time_columns: list[Column], default_unit: str) -> Column | None:
    """Choose the time column for the samples at `position`.

    The first choice is the nearest time column to the left, then any time column, and then a column
    of sample numbers.
    """
    times = [
        c for c in time_columns if units.names_time(c.name) or units.is_unit(c.unit)
    ] or time_columns
    if not times:
        return None
    time_column = next(
        (column for column in reversed(times) if column.position < position), times[0]
    )
    unit = "index" if units.names_index(time_column.name) and not time_column.unit else default_unit
    time_column = replace(time_column, unit=time_column.unit or unit)
    if time_column.unit.lower().endswith("hz"):
        raise NotAWaveformError(common.NOT_IN_TIME)
    if (
        time_column.unit
        and units.of_seconds(time_column.unit) is None
        and not units.names_index(time_column.unit)
    ):
        raise InputError(f"its times are in '{time_column.unit}'; use s, ms, µs, ns, ps or fs")
    return time_column


def _notes_on_ambiguous_start(head: Head) -> tuple[str, ...]:
    """Return a note if the last line of the header could be a damaged first sample.

    Without a time column, the two cannot be told apart.
    """
    upper, lower = (cells(line, head.delimiter) for line in ["", "", *head.above][-2:])
    where = f"line {len(head.above):,}"
    if head.above and not lower:
        return (f"skipped a blank row at {where}, assuming no sample is missing",)
    if len(upper) != head.width or len(lower) != head.width:
        return ()
    name, unit = units.split(lower[0])
    known = unit or _CHANNEL_NAME.fullmatch(name) or _meaning(re.split("[:=]", name)[0])
    if known or any(re.match(f"(?!{ERROR_CELL})[{COMMENT_MARKS}]", r[0]) for r in (upper, lower)):
        return ()
    return (f"read {where}, {head.above[-1]!r:.60}, as a heading, not as a damaged sample",)


def _check_is_waveform(metadata: _Metadata, headings: list[list[str]]) -> None:
    kind = metadata.word("type").lower()
    if kind == "digital":
        raise NotAWaveformError(common.LOGIC_PROBE)
    if kind == "iq":
        raise NotAWaveformError(common.NOT_IN_TIME)
    if metadata.word("points").lower() == "env":
        raise NotAWaveformError(common.ENVELOPE)
    if headings and {"file", "filename", "path"} & {cell.lower() for cell in headings[0]}:
        raise NotAWaveformError(
            "it is a list of files; to use it as a sample sheet, set files.path to it"
        )


def read_layout(path: Path) -> Layout:
    """Return the layout of the table in a text file."""
    head = read_head(path)
    lines = [line.lstrip(" \ufeff").lstrip(COMMENT_MARKS) for line in head.above]
    above = [row for line in lines if (row := cells(line, head.delimiter))]
    # TDS and TBS scopes write their metadata to the left of the first samples.
    beside = head.numeric[0] >= 2 and any(_meaning(row[0]) for row in head.rows if row)
    whole = [[line.strip(PADDING + COMMENT_MARKS)] for line in head.above if head.delimiter == " "]
    metadata = _Metadata(whole + above + (head.rows if beside else []))
    headings = [] if beside else _headings(above, head)
    if lines and not (beside or headings):
        headings = _headings_with_other_delimiter(lines[-1], head)
    _check_is_waveform(metadata, headings)

    columns = [_column(position, headings) for position in head.numeric]
    time_columns = columns[::2] if beside else _time_columns(columns, head)
    signals = [column for column in columns if column not in time_columns]
    if not signals:
        raise InputError("it has a column of times, but none of samples")
    signals = [column for column in signals if "peak detect" not in column.name.lower()]
    if not signals:
        raise NotAWaveformError(common.ENVELOPE)
    titled = (match[1] for line in head.above if (match := _TIME_IN_TITLE.match(line)))
    title_unit = next((unit for unit in titled if units.of_seconds(unit) is not None), "")

    channels = []
    names = [column.name or metadata.word("source", column.position) for column in signals]
    for column, name in zip(signals, common.unique_names(names), strict=True):
        position = column.position
        # A gated save holds only part of the record.
        gated = not re.fullmatch(
            r"|off|0\S*% to 100\S*%", metadata.word("gating", position).lower()
        )
        channels.append(
            Channel(
                column=Column(position, name, column.unit or metadata.word("unit", position)),
                time_column=_time_column_for(
                    position, time_columns, metadata.word("time unit", position) or title_unit
                ),
                interval=metadata.interval(position),
                length=None if gated else metadata.count("length", position),
                frames=metadata.count("frames", position) or 1,
            )
        )
    if not time_columns:
        head = replace(head, notes=head.notes + _notes_on_ambiguous_start(head))
    return Layout(head, channels, max([head.width, *map(len, headings)]))
