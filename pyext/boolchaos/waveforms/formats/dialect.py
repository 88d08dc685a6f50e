"""Inspect the start of a text table, to find its delimiter and its first row of samples."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from boolchaos.core.sheets import ERROR_CELL
from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, keys, timebase, units
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.formats.text import MAX_LINE_LENGTH, Lines

COMMENT_MARKS = "#%"
PADDING = " \t\f\u00a0\ufeff\x1a\"'"
# An ISO 8601 date and time, or a time of day. The groups are the date, the time and the zone.
TIMESTAMP = (
    r"(?:(\d{4}[-/]\d\d[-/]\d\d)[Tt ])?(\d\d:\d\d:\d\d(?:[.,]\d+)?) ?([Zz]|[-+]\d\d(?::?\d\d)?)?"
)

_MAX_HEADER_LENGTH = 1 << 22
_ROWS_INSPECTED, _ROWS_SCORED = 64, 12
_DELIMITERS = (";", "\t", "|", ",", " ")
_NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][-+−]?\d+)?", re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.IGNORECASE)
_WITH_THOUSANDS = re.compile(r"[-+]?\d{1,3}(?:[.,'\s]\d{3})+(?:[.,]\d+)?")
_NO_VALUE = re.compile(rf"n/?a|null|none|{ERROR_CELL}|[-+]?\d+[.,]?\d*", re.IGNORECASE)
_SCOPE_HEADER = re.compile(r"\W*(record length|sample interval|x-axis|x\Wch\d)", re.IGNORECASE)
_NO_TABLE = "it has no table of plain numbers, with one sample per row"
_OVER_RANGE = re.compile(keys.OVER_RANGE)
_TIMESTAMP = re.compile(TIMESTAMP)
_STARTS_WITH_DATE = re.compile(r"\d+[-/.:]\d+[-/.:]\d")
_STARTS_WITH_NUMBER = re.compile(
    rf"[\s\ufeff,;|\"']*(?:[-+−]?[.,]?[0-9]|{keys.OVER_RANGE}(?:$|[\t,;|\"]))"
)
# A unit in brackets stays with the word before it.
_WORD = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]{0,20}[)\]])?|\S+')


def number(cell: str) -> float | None:
    """Parse a cell with a decimal point or comma. Return None if it is not a number."""
    if _NUMBER.fullmatch(cell) or _NOT_FINITE.fullmatch(cell):
        return float(cell.replace(",", ".").replace("−", "-"))
    if _OVER_RANGE.fullmatch(cell):
        return -math.inf if cell[0] in "-−" else math.inf
    return None


def looks_numeric(cell: str) -> bool:
    """Return whether a cell is meant as a number.

    Numbers with thousands separators count, so that they later give an error with a line number
    instead of being treated as text.
    """
    return number(cell) is not None or _WITH_THOUSANDS.fullmatch(cell) is not None


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or _TIMESTAMP.fullmatch(cell) is not None


def cells(line: str, delimiter: str) -> list[str]:
    """Split a line into cells, and remove padding, quotes and empty cells at the end."""
    if delimiter == " ":
        parts = _WORD.findall(line)
    elif '"' in line and len(line) < csv.field_size_limit():
        parts = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        parts = line.split(delimiter)
    found = [part.strip(PADDING) for part in parts]
    while found and not found[-1]:
        found.pop()
    return found


@dataclass(frozen=True)
class Head:
    """The start of a text table.

    `above` holds the `lines` before the samples, and `rows` the cells of the first rows of samples.
    `numeric` lists the columns that hold numbers or timestamps. No row has more than `width` cells.
    """

    lines: Lines
    delimiter: str
    above: list[str]
    rows: list[list[str]]
    numeric: list[int]
    width: int
    notes: tuple[str, ...]

    def values(self, column: int) -> list[float]:
        """Return the first numbers of a column."""
        return [value for cell in self.cells(column) if (value := number(cell)) is not None]

    def cells(self, column: int) -> list[str]:
        """Return the first cells of a column that are not empty."""
        return self._columns[column] if column < len(self._columns) else []

    @cached_property
    def _columns(self) -> list[list[str]]:
        return [list(filter(None, column)) for column in zip_longest(*self.rows)]

    def holds_timestamps(self, column: int) -> bool:
        """Return whether most cells of a column are dates with times, or times of day."""
        found = self.cells(column)
        return 2 * sum(_TIMESTAMP.fullmatch(cell) is not None for cell in found) > len(found)

    @property
    def body(self) -> Lines:
        """The lines from the first row of samples on."""
        return self.lines._replace(start=self.lines.start + len(self.above))


def _first_lines(source: Lines) -> tuple[list[str], list[str]]:
    """Return the first lines of a file, and separately those that start with a number.

    Reading stops after `_ROWS_INSPECTED` lines that start with a number.
    """
    lines: list[str] = []
    numeric_lines: list[str] = []
    size = 0
    with source.open() as file:
        while len(numeric_lines) < _ROWS_INSPECTED and size < _MAX_HEADER_LENGTH:
            line = file.readline(MAX_LINE_LENGTH)
            if not line or source.start + len(lines) == source.stop:
                break
            if "\0" in line and not numeric_lines:
                raise NotAWaveformError(
                    "it is not a text table, or a binary format that boolchaos knows; "
                    "save the waveform as CSV"
                )
            if len(line) == MAX_LINE_LENGTH:
                raise NotAWaveformError("a line is over 1 MB long; write one sample per row")
            size += len(line)
            lines.append(line.rstrip("\n"))
            if _STARTS_WITH_NUMBER.match(line):
                numeric_lines.append(lines[-1])
    return lines, numeric_lines


def _numeric_fraction(lines: list[str], delimiter: str) -> float:
    filled = [cell for line in lines for cell in cells(line, delimiter) if cell]
    return sum(map(_is_value, filled)) / max(len(filled), 1)


def _delimiter(lines: list[str], numeric_lines: list[str]) -> tuple[str, tuple[str, ...]]:
    """Return the delimiter that gives the most numeric cells, and a note if it is a guess."""
    scored = numeric_lines[-_ROWS_SCORED:]
    text = "".join(scored)
    present = [mark for mark in _DELIMITERS if mark in text or mark == ";"]
    fractions = {mark: _numeric_fraction(scored, mark) for mark in present}
    best = max(fractions, key=fractions.__getitem__)
    if fractions[best] < 0.5:
        raise NotAWaveformError(_NO_TABLE)
    # LabVIEW leaves the first cell empty, so that a single channel looks padded with a tab.
    if fractions.get("\t") == fractions[best] and any("\t" in x.strip() for x in lines):
        return (best if best in text else "\t"), ()
    if fractions.get(",") == fractions[best] and ('",' in text or ',"' in text):
        return ",", ()
    if best != ";" or ";" in text or fractions.get(",", 0) < fractions[best] or '"' in text:
        return best, ()
    # A row such as `3,25` could be one number or two.
    heading = next(
        (line for line in lines[: lines.index(numeric_lines[0])][::-1] if line.strip()), ""
    )
    first_column = [number(line.partition(",")[0].strip(PADDING)) or 0 for line in numeric_lines]
    leading_zeros = any(re.search(r",0\d", line) for line in numeric_lines)
    if not leading_zeros and (
        len(cells(heading, ",")) == 2
        or timebase.looks_like_time(first_column)
        or all(re.fullmatch(r"[01],[01]", line.strip()) for line in numeric_lines)
    ):
        return ",", ()
    if leading_zeros or any(re.search(r"^[^,]*$|,\d+[eE]", line) for line in numeric_lines):
        return ";", ()
    guess = f"read rows such as {numeric_lines[0].strip()} as one number with a decimal comma"
    return ";", (f"{guess}; if they are two columns, add a row of headings",)


def _is_sample_row(row: list[str], numeric: list[int]) -> bool:
    """Return whether a row starts with a number or a missing value, as a row of samples does.

    The default header of pandas, `,0,1`, is not a row of samples.
    """
    if row == ["", *map(str, range(numeric[-1]))]:
        return False
    if any(units.is_unit(row[place]) for place in numeric if place < len(row)):
        return False
    first = next((cell for cell in row if cell), "")
    return looks_numeric(first) or _NO_VALUE.fullmatch(first) is not None


def _is_damaged_row(row: list[str], before: list[str], width: int) -> bool:
    """Return whether a row directly below the headings has numbers, and so is damaged data."""
    if len(before) != width or not row or units.heads_column(row[0]):
        return False
    if re.match(r"[^\W\d][^:=]*[:=]", row[0]):
        return False  # It is a setting, even if its key is unknown.
    if re.sub(r"[^a-z]", "", " ".join(row[:2]).partition(":")[0].lower()) in keys.MEANINGS:
        return False
    return units.heads_column(before[0]) and any(re.search(r"\b\d", c) for c in row[:width])


def read_head(source: Lines) -> Head:
    """Find the table in a text file, reading only its first lines."""
    lines, numeric_lines = _first_lines(source)
    if not numeric_lines:
        if any(map(_SCOPE_HEADER.match, lines)):
            raise InputError("truncated: it has a header but no samples")
        per_row = re.match(r"(?i)\W*channel[,;\t]", "".join(lines[:1])) and len(lines) > 100
        raise NotAWaveformError(common.ROW_PER_CHANNEL if per_row else _NO_TABLE)
    delimiter, notes = _delimiter(lines, numeric_lines)
    if len(numeric_lines) < _ROWS_INSPECTED < len(cells(numeric_lines[-1], delimiter)):
        raise InputError("its numbers are all on one line or a few lines; write one sample per row")
    split = {line: cells(line, delimiter) for line in lines}
    rows, seen = [split[line] for line in lines], [split[line] for line in numeric_lines]
    counts = Counter(i for row in seen for i, cell in enumerate(row) if _is_value(cell))
    numeric = sorted(column for column, count in counts.items() if 2 * count >= len(seen))
    width = Counter(map(len, seen[::-1])).most_common(1)[0][0]

    # Rows may start with a date or a time, which is not a plain number.
    dated = not any(looks_numeric(row[0]) for row in seen[-_ROWS_SCORED:] if row)

    def is_sample_row(row: list[str]) -> bool:
        return _is_sample_row(row, numeric) or (
            dated and len(row) >= width and _STARTS_WITH_DATE.match(row[0]) is not None
        )

    def complete(row: list[str]) -> bool:
        filled = all(i < len(row) and _is_value(row[i]) for i in numeric)
        return filled and (numeric[0] >= 2 or is_sample_row(row))

    start = next((i for i, row in enumerate(rows) if numeric and complete(row)), None)
    if start is None:
        raise NotAWaveformError(_NO_TABLE)
    for earlier in reversed(range(start)):
        row, before = rows[earlier], rows[earlier - 1] if earlier else []
        if is_sample_row(row) or _is_damaged_row(row, before, width):
            start = earlier
        elif row:
            break
    width = max(width, numeric[-1] + 1)
    # A short table may be followed by the header of another one.
    samples = [row for row in rows[start:] if numeric[0] >= 2 or is_sample_row(row)]
    return Head(source, delimiter, lines[:start], samples, numeric, width, notes)
