"""Give each column of a text table its role: times, sample numbers, samples or text."""

import re
from dataclasses import dataclass
from itertools import pairwise

from boolchaos.waveforms.formats import keys, timebase, units
from boolchaos.waveforms.formats.dialect import Head, cells, looks_numeric

CHANNEL_NAME = re.compile(r"(ch|chan|channel|c|ref|math)[ _]?\w|volt.*|ampl.*|logic", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """One column. `position` counts from 0. `unit` is as written, or empty if there is none."""

    position: int
    heading: str
    name: str
    unit: str


def _column(position: int, headings: list[list[str]]) -> Column:
    heading, below, *_ = [*("".join(row[position:][:1]) for row in headings), "", ""]
    name, unit = units.split(heading)
    if below and not units.is_unit(unit):
        unit = below.strip("()[]- ")
    return Column(position, heading, name, unit)


def _filled_later(head: Head, positions: set[int]) -> set[int]:
    """Return those of the columns, which are empty at first, that hold a number further down."""
    found: set[int] = set()
    for block in head.body.blocks() if positions else ():
        for row in (cells(line, head.delimiter) for line in block.split("\n")):
            found |= {at for at in positions - found if at < len(row) and looks_numeric(row[at])}
            if found == positions:
                return found
    return found


def _is_bus(written: list[str]) -> bool:
    """Return whether cells are binary or hexadecimal, although many of them look decimal."""
    distinct = set(written)
    if not all(re.fullmatch("[0-9a-fA-F]+", cell) for cell in distinct):
        return False
    if sum(not looks_numeric(cell) for cell in distinct) > 1:
        return True
    padded = len({len(cell) for cell in distinct}) == 1 and any(c[0] == "0" for c in distinct)
    return padded and len(distinct) > 2 and set("".join(distinct)) <= {"0", "1"}


def find(
    head: Head, headings: list[list[str]], *, beside: bool
) -> tuple[list[Column], dict[Column, str]]:
    """Return the columns of numbers, and the reason why each other column holds no samples."""
    width = max([head.width, *map(len, headings[:1])])
    every = [_column(position, headings) for position in range(width)]
    numeric = set(head.numeric)
    rest = [
        column
        for column in every
        if column.position not in numeric
        and not beside
        and not re.fullmatch(keys.NOT_A_COLUMN, column.heading)
        and (column.heading or head.cells(column.position))
    ]
    numeric |= {c.position for c in rest if any(map(looks_numeric, head.cells(c.position)))}
    numeric |= _filled_later(head, {c.position for c in rest if not head.cells(c.position)})
    buses = {column for column in every if _is_bus(head.cells(column.position)) and column.heading}
    buses |= {column for column in every if re.fullmatch(keys.BUS_UNIT, column.unit)}
    others = dict.fromkeys(buses, "it holds the binary or hexadecimal values of a bus")
    for column in rest:
        text = head.cells(column.position)
        # LabVIEW leaves its time column empty if the header gives the interval.
        if column.position not in numeric and (text or not units.names_time(column.name)):
            others[column] = f"it holds text such as {text[0]!r:.40}" if text else "it is empty"
    found = [column for column in every if column.position in numeric and column not in buses]
    return found, dict(sorted(others.items(), key=lambda item: item[0].position))


def _counts_rows(values: list[float]) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(values))


def _rises_evenly(values: list[float]) -> bool:
    steps = [after - before for before, after in pairwise(values)]
    return len(steps) > 2 and 0 < max(steps) < 1.1 * min(steps)


def _always_rises(values: list[float]) -> bool:
    return len(values) > 8 and all(before < after for before, after in pairwise(values))


def time_columns(columns: list[Column], head: Head, *, beside: bool) -> list[Column]:
    """Return the columns that hold times or sample numbers."""
    values = {column: head.values(column.position) for column in columns}

    def is_signal(column: Column) -> bool:
        known_unit = units.of_volts(column.unit) is not None or units.is_other_unit(column.unit)
        return known_unit or CHANNEL_NAME.fullmatch(column.name) is not None

    def is_time(column: Column) -> bool:
        if units.of_seconds(column.unit) is not None or units.names_index(column.unit):
            return True
        if head.holds_timestamps(column.position):
            return True
        if is_signal(column):
            return False
        if column.name.lower() == "time":
            return True
        if beside and column.position - 1 not in head.numeric:
            return column.position + 1 in head.numeric
        # Signals can also be named `x` or `n`, so the values must look like times too.
        suggestive_name = units.names_time(column.name) or units.names_index(column.name)
        likely = len(columns) > 1 and (suggestive_name or column == columns[0])
        return likely and timebase.looks_like_time(values[column])

    found = [column for column in columns if is_time(column)]
    if not found:
        return found
    first = values[found[0]]
    # Some programs write the times again before each channel, with or without a heading.
    in_pairs = len(columns) % 2 == 0 and all(_always_rises(values[c]) for c in columns[::2])
    for index, column in enumerate(columns):
        if column in found or is_signal(column):
            continue
        repeated = values[column] == first and len(first) > 2
        after_index = index == 1 and len(columns) > 2 and _counts_rows(first)
        unnamed_time = (in_pairs and index % 2 == 0) or (
            after_index and _rises_evenly(values[column])
        )
        if repeated or (not column.heading and unnamed_time):
            found.append(column)
    return sorted(found, key=lambda column: column.position)


def time_column_for(position: int, candidates: list[Column], head: Head) -> Column | None:
    """Choose the time column for the samples at `position`.

    The first choice is the nearest time column to the left, then any time column, and then a column
    of sample numbers.
    """
    named = [c for c in candidates if units.names_time(c.name) or units.is_unit(c.unit)]
    times = named or [c for c in candidates if not _counts_rows(head.values(c.position))]
    # Loggers put a coarse time of day next to the elapsed time.
    times = [c for c in times if not head.holds_timestamps(c.position)] or times or candidates
    to_the_left = [column for column in times if column.position < position]
    return to_the_left[-1] if to_the_left else next(iter(times), None)
