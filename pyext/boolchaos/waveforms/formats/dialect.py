"""The start of a text table: what parts its cells, and where its rows of samples begin."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from boolchaos.errors import InputError
from boolchaos.text import open_text
from boolchaos.waveforms.formats import timebase
from boolchaos.waveforms.formats.common import NotAWaveformError

LONGEST_LINE = 1 << 20
COMMENT_MARKS = "#%"
PADDING = " \t\u00a0\ufeff\x1a\"'"

_LONGEST_HEADER = 1 << 22
_ROWS_SEEN, _ROWS_SCORED = 64, 12
_DELIMITERS = (";", "\t", "|", ",", " ")
_NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][-+−]?\d+)?", re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.IGNORECASE)
_STARTS_WITH_NUMBER = re.compile(r"[\s\ufeff,;|\"']*[-+−]?[.,]?[0-9]")
# A unit in brackets stays with the word before it.
_WORD = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]{0,20}[)\]])?|\S+')


def number(cell: str) -> float | None:
    """The cell's value, with a decimal point or comma, or None if it is no number."""
    if _NUMBER.fullmatch(cell) or _NOT_FINITE.fullmatch(cell):
        return float(cell.replace(",", ".").replace("−", "-"))
    return None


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
                    "neither a text table nor a .wfm, .isf, .mat, .trc or .npy file"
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
    return sum(number(cell) is not None for cell in filled) / max(len(filled), 1)


def _delimiter(lines: list[str], likely: list[str]) -> tuple[str, tuple[str, ...]]:
    """The delimiter that makes numbers of most cells, and a note if that was a guess."""
    scored = likely[-_ROWS_SCORED:]
    text = "".join(scored)
    present = [mark for mark in _DELIMITERS if mark in text or mark == ";"]
    shares = {mark: _numeric_share(scored, mark) for mark in present}
    best = max(shares, key=shares.__getitem__)
    if shares[best] < 0.5:
        raise NotAWaveformError("it has no table of numbers, with one sample a row")
    if best != ";" or ";" in text or shares.get(",", 0) < shares[best] or '"' in text:
        return best, ()
    # `3,25` is one number or two.
    heading = next((line for line in lines[: lines.index(likely[0])][::-1] if line.strip()), "")
    firsts = [number(line.partition(",")[0].strip(PADDING)) or 0 for line in likely]
    if len(cells(heading, ",")) == 2 or timebase.looks_like_time(firsts):
        return ",", ()
    if any(re.search(r",0\d|^[^,]*$|,\d+[eE]", line) for line in likely):
        return ";", ()
    guess = f"took rows such as {likely[0].strip()} as one number with a decimal comma"
    return ";", (f"{guess}; if they are two columns, name them in a first row",)


def _is_sample_row(row: list[str], width: int) -> bool:
    """A row of samples, even if faulty, starts with a number. pandas heads columns `,0,1`."""
    if row == ["", *map(str, range(width - 1))]:
        return False
    return number(next((cell for cell in row if cell), "")) is not None


def read_head(path: Path) -> Head:
    """Find the table in a text file from its first lines alone."""
    lines, likely = _first_lines(path)
    if not likely:
        if any(re.match(r"\W*(record length|sample interval|x-axis)", x, re.I) for x in lines):
            raise InputError("truncated: it has a header but no samples")
        raise NotAWaveformError("it has no table of numbers, with one sample a row")
    delimiter, notes = _delimiter(lines, likely)
    rows = [cells(line, delimiter) for line in lines]
    seen = [cells(line, delimiter) for line in likely]
    counts = Counter(i for row in seen for i, cell in enumerate(row) if number(cell) is not None)
    numeric = sorted(column for column, count in counts.items() if 2 * count >= len(seen))
    width = Counter(map(len, seen[::-1])).most_common(1)[0][0]

    def complete(row: list[str]) -> bool:
        filled = all(i < len(row) and number(row[i]) is not None for i in numeric)
        return filled and (numeric[0] >= 2 or _is_sample_row(row, width))

    start = next((i for i, row in enumerate(rows) if numeric and complete(row)), None)
    if start is None:
        raise NotAWaveformError("it has no table of numbers, with one sample a row")
    for earlier in reversed(range(start)):
        if _is_sample_row(rows[earlier], width):
            start = earlier
        elif rows[earlier]:
            break
    return Head(delimiter, lines[:start], rows[start:], numeric, max(width, numeric[-1] + 1), notes)
