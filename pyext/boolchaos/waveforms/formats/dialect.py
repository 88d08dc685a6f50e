"""The start of a text table: what parts its cells, and where its rows of samples begin."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from boolchaos.core.text import open_text
from boolchaos.errors import InputError
from boolchaos.waveforms.formats import timebase, units
from boolchaos.waveforms.formats.common import NotAWaveformError

LONGEST_LINE = 1 << 20
COMMENT_MARKS = "#%"
# A spreadsheet's #N/A or #DIV/0! stands for a value, and starts no comment.
ERROR_CELL = r"#(?:N/A|[A-Z/0]+[!?])"
PADDING = " \t\u00a0\ufeff\x1a\"'"

_LONGEST_HEADER = 1 << 22
_ROWS_SEEN, _ROWS_SCORED = 64, 12
_DELIMITERS = (";", "\t", "|", ",", " ")
_NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][-+−]?\d+)?", re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:[.,'\s]\d{3})+(?:[.,]\d+)?")
_NO_VALUE = re.compile(rf"n/?a|null|none|{ERROR_CELL}|[-+]?\d+[.,]?\d*", re.IGNORECASE)
_SCOPE_HEADER = re.compile(r"\W*(record length|sample interval|x-axis|x\Wch\d)", re.IGNORECASE)
_NO_TABLE = "it has no table of plain numbers, with one sample a row"
_STARTS_WITH_NUMBER = re.compile(r"[\s\ufeff,;|\"']*[-+−]?[.,]?[0-9]")
# A unit in brackets stays with the word before it.
_WORD = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]{0,20}[)\]])?|\S+')


def number(cell: str) -> float | None:
    """The cell's value, with a decimal point or comma, or None if it is no number."""
    if _NUMBER.fullmatch(cell) or _NOT_FINITE.fullmatch(cell):
        return float(cell.replace(",", ".").replace("−", "-"))
    return None


def _meant_as_number(cell: str) -> bool:
    """Thousands separators are refused later, by line, rather than taken for text."""
    return bool(_NUMBER.fullmatch(cell) or _NOT_FINITE.fullmatch(cell) or _GROUPED.fullmatch(cell))


def cells(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without their padding and quotes, or the empty ones at its end."""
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
    """`above` are the lines before the samples. `rows` are the first rows of samples, in cells.

    `numeric` are the columns that hold numbers, and no row has over `width` cells.
    """

    delimiter: str
    above: list[str]
    rows: list[list[str]]
    numeric: list[int]
    width: int
    notes: tuple[str, ...]

    def values(self, column: int) -> list[float]:
        """The first numbers of a column."""
        found = (number(row[column]) for row in self.rows if column < len(row))
        return [value for value in found if value is not None]


def _first_lines(path: Path) -> tuple[list[str], list[str]]:
    """Lines up to the first few dozen that start with a number, and those alone."""
    lines: list[str] = []
    likely: list[str] = []
    size = 0
    with open_text(path) as file:
        while len(likely) < _ROWS_SEEN and size < _LONGEST_HEADER:
            line = file.readline(LONGEST_LINE)
            if not line:
                break
            if "\0" in line and not likely:
                raise NotAWaveformError(
                    "neither a text table nor named as a .wfm, .isf, .mat, .trc or .npy file"
                )
            if len(line) == LONGEST_LINE:
                raise NotAWaveformError("a line is over 1 MB long; write one sample a row")
            size += len(line)
            lines.append(line.rstrip("\n"))
            if _STARTS_WITH_NUMBER.match(line):
                likely.append(lines[-1])
    return lines, likely


def _numeric_share(lines: list[str], delimiter: str) -> float:
    filled = [cell for line in lines for cell in cells(line, delimiter) if cell]
    return sum(map(_meant_as_number, filled)) / max(len(filled), 1)


def _delimiter(lines: list[str], likely: list[str]) -> tuple[str, tuple[str, ...]]:
    """The delimiter that makes numbers of most cells, and a note if that was a guess."""
    scored = likely[-_ROWS_SCORED:]
    text = "".join(scored)
    present = [mark for mark in _DELIMITERS if mark in text or mark == ";"]
    shares = {mark: _numeric_share(scored, mark) for mark in present}
    best = max(shares, key=shares.__getitem__)
    if shares[best] < 0.5:
        raise NotAWaveformError(_NO_TABLE)
    if best != ";" or ";" in text or shares.get(",", 0) < shares[best] or '"' in text:
        return best, ()
    # `3,25` is one number or two.
    heading = next((line for line in lines[: lines.index(likely[0])][::-1] if line.strip()), "")
    firsts = [number(line.partition(",")[0].strip(PADDING)) or 0 for line in likely]
    padded = any(re.search(r",0\d", line) for line in likely)
    if not padded and (len(cells(heading, ",")) == 2 or timebase.looks_like_time(firsts)):
        return ",", ()
    if padded or any(re.search(r"^[^,]*$|,\d+[eE]", line) for line in likely):
        return ";", ()
    guess = f"took rows such as {likely[0].strip()} as one number with a decimal comma"
    return ";", (f"{guess}; if they are two columns, name them in a first row",)


def _is_sample_row(row: list[str], numeric: list[int]) -> bool:
    """A row of samples, even if faulty, starts with a number. pandas heads columns `,0,1`."""
    if row == ["", *map(str, range(numeric[-1]))]:
        return False
    if any(units.is_unit(row[place]) for place in numeric if place < len(row)):
        return False
    first = next((cell for cell in row if cell), "")
    return _meant_as_number(first) or _NO_VALUE.fullmatch(first) is not None


def _is_spoilt_row(row: list[str], before: list[str], width: int) -> bool:
    """A row with numbers between the headings and the samples is no part of the header."""
    if len(before) != width or not row or units.heads_column(row[0]):
        return False
    return units.heads_column(before[0]) and any(re.search(r"\b\d", c) for c in row[:width])


def read_head(path: Path) -> Head:
    """Find the table in a text file from its first lines alone."""
    lines, likely = _first_lines(path)
    if not likely:
        if any(map(_SCOPE_HEADER.match, lines)):
            raise InputError("truncated: it has a header but no samples")
        raise NotAWaveformError(_NO_TABLE)
    delimiter, notes = _delimiter(lines, likely)
    if len(likely) < _ROWS_SEEN < len(cells(likely[-1], delimiter)):
        raise InputError("its numbers are all on one line, or on a few; write one sample a row")
    split = {line: cells(line, delimiter) for line in lines}
    rows, seen = [split[line] for line in lines], [split[line] for line in likely]
    counts = Counter(i for row in seen for i, cell in enumerate(row) if _meant_as_number(cell))
    numeric = sorted(column for column, count in counts.items() if 2 * count >= len(seen))
    width = Counter(map(len, seen[::-1])).most_common(1)[0][0]

    def complete(row: list[str]) -> bool:
        filled = all(i < len(row) and _meant_as_number(row[i]) for i in numeric)
        return filled and (numeric[0] >= 2 or _is_sample_row(row, numeric))

    start = next((i for i, row in enumerate(rows) if numeric and complete(row)), None)
    if start is None:
        raise NotAWaveformError(_NO_TABLE)
    for earlier in reversed(range(start)):
        row, before = rows[earlier], rows[earlier - 1] if earlier else []
        if _is_sample_row(row, numeric) or _is_spoilt_row(row, before, width):
            start = earlier
        elif row:
            break
    return Head(delimiter, lines[:start], rows[start:], numeric, max(width, numeric[-1] + 1), notes)
