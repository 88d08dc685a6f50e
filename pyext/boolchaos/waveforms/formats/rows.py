"""Parse the numbers in a text table with polars, one block at a time to save memory."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import NDArray

from boolchaos.core.sheets import ERROR_CELL
from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, header, keys
from boolchaos.waveforms.formats.dialect import (
    COMMENT_MARKS,
    PADDING,
    TIMESTAMP,
    cells,
)
from boolchaos.waveforms.formats.layout import Layout

_ROWS_COMPARED = 16
_COMMENTS_CHECKED = 100
# In 1,234 the comma could be a thousands separator. In these patterns it must be a decimal comma.
_DECIMAL_COMMA = r"\b0,\d|,\d{1,2}(?:\D|$)|,\d{4}|\d{4},|,\d+[eE]"


@dataclass
class Numbers:
    """The values read so far from a column. Empty cells are allowed only at its two ends."""

    name: str
    skipped: int = 0
    first_empty: int | None = None
    # In a column of timestamps, the first one in nanoseconds. The values are seconds after it.
    epoch: int | None = None
    # A bytearray grows in place. Joining the blocks at the end would need twice the memory.
    _bytes: bytearray = field(default_factory=bytearray)

    @property
    def values(self) -> NDArray[np.float64]:
        """The values, in order."""
        return np.frombuffer(self._bytes, np.float64)

    def add(self, values: pl.Series, lines: pl.Series) -> None:
        """Append a block, in which an empty cell is null."""
        if values.null_count() == len(values):
            first = end = 0 if self._bytes else len(values)
        else:
            filled = values.is_not_null().arg_true()
            first = 0 if self._bytes else filled[0]
            end = filled[-1] + 1
            if self.first_empty is None and end - first > len(filled):
                self.first_empty = lines[first + values[first:].is_null().arg_true()[0]]
            if self.first_empty is not None:
                raise InputError(f"line {self.first_empty:,}: an empty cell in {self.name}")
        self.skipped += first
        self._bytes += values[first:end].to_numpy().data
        if end < len(values) and self.first_empty is None:
            self.first_empty = lines[end]
        if len(self._bytes) > 8 * common.MAX_SAMPLES:
            common.check_count(len(self._bytes) // 8)


def _parse_regular(block: str, layout: Layout, positions: list[int]) -> pl.DataFrame | None:
    """Quickly parse a block as instruments write it. Return None if anything is irregular."""
    delimiter = layout.head.delimiter
    # Read two extra columns, to detect rows that are too long.
    schema = {str(i): pl.Float64 if i in positions else pl.String for i in range(layout.width + 2)}
    spare = [layout.width, layout.width + 1]
    if layout.repeats:
        return None
    if any(mark in block for mark in COMMENT_MARKS) or (delimiter == " " and "  " in block):
        return None
    commas = delimiter != "," and "." not in block and re.search(_DECIMAL_COMMA, block[:10_000])
    try:
        table = (
            pl.scan_csv(
                block.encode(),
                has_header=False,
                separator=delimiter,
                quote_char=None,
                schema=schema,
                decimal_comma=bool(commas),
                missing_columns="insert",
            )
            .select(map(str, [*positions, *spare]))
            .collect()
        )
    except pl.exceptions.PolarsError:
        return None
    valid = [(pl.col(str(i)).abs() < common.OUT_OF_RANGE).fill_null(False) for i in positions]
    valid += [pl.col(str(i)).is_null() for i in spare]
    return table if table.select(pl.all_horizontal(valid).all()).item() else None


def _raise_at_first(rows: pl.DataFrame, wrong: pl.Expr, cell: pl.Expr, message: str) -> None:
    """Raise an error at the first row where `wrong` is true, quoting its `cell`."""
    first = rows.filter(wrong).head(1).select("line", cell.alias("cell"))
    if len(first):
        line, text = first.row(0)
        raise InputError(f"line {line:,}: {text[:60]!r} {message}")


def _parse_timestamps(rows: pl.DataFrame, column: Numbers) -> pl.Series:
    """Convert the timestamps in `cell` to seconds after the column's first, without rounding."""
    cell = pl.col("cell")
    parts = cell.str.extract_groups(f"^{TIMESTAMP}$").struct
    written = pl.concat_str(
        parts[0].fill_null("1970-01-01").str.replace_all("/", "-"),
        pl.lit("T"),
        parts[1].str.replace(",", "."),
        parts[2].fill_null("Z").str.to_uppercase(),
    )
    moment = written.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f%#z", time_unit="ns", strict=False)
    rows = rows.with_columns(ns=moment.dt.epoch("ns"))
    wrong = pl.col("ns").is_null() & (cell != "")
    _raise_at_first(rows, wrong, cell, f"in {column.name} is not a date and time")
    if column.epoch is None:
        column.epoch = next(iter(rows["ns"].drop_nulls()), None)
    return (rows["ns"] - (column.epoch or 0)) / 1e9


def _parse_irregular(
    rows: pl.DataFrame, layout: Layout, columns: Mapping[int, Numbers]
) -> pl.DataFrame:
    """Parse rows that have padding, quotes or empty cells. Any other non-number is an error."""
    delimiter, text = layout.head.delimiter, pl.col("text")
    if delimiter == " ":
        text = text.str.strip_chars(PADDING).str.replace_all(r"\s+", " ")
    if delimiter == ",":
        # Temporarily replace a comma between quotes, so that the row is not split there.
        text = text.str.replace_all(r'"([^",]+),([^",]+)"', "${1}\x1f${2}")
    rows = rows.with_columns(parts=text.str.splitn(delimiter, layout.width + 1))
    beyond = pl.col("parts").struct[layout.width].str.strip_chars(PADDING + delimiter)
    _raise_at_first(rows, beyond != "", pl.col("text"), "has more cells than the rows before it")
    for position, column in columns.items():
        part = pl.col("parts").struct[position].str.strip_chars(PADDING)
        rows = rows.with_columns(cell=part.str.replace_many(["\x1f", "−"], [",", "-"]))
        if layout.head.holds_timestamps(position):
            rows = rows.with_columns(_parse_timestamps(rows, column).alias(str(position)))
            continue
        name, cell, value = column.name, pl.col("cell"), pl.col(str(position))
        decimal = cell.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        over_range = cell.str.contains(f"^{keys.OVER_RANGE}$")
        infinity = pl.when(cell.str.starts_with("-")).then(-np.inf).otherwise(np.inf)
        parsed = pl.when(over_range).then(infinity).otherwise(decimal)
        rows = rows.with_columns(parsed.alias(str(position)))
        missing = value.is_null() | value.is_nan()
        _raise_at_first(rows, missing & (cell != ""), cell, f"in {name} is not a number")
        clipped = (value.abs() >= common.OUT_OF_RANGE) & ~over_range
        _raise_at_first(
            rows, clipped, cell, f"in {name} is a scope's marker for a sample out of range"
        )
        comma, point = (cell.str.contains(mark, literal=True) for mark in ",.")
        mixed = (comma.cum_sum() > 0) & (point.cum_sum() > 0)
        _raise_at_first(rows, mixed, cell, f"in {name} mixes decimal commas and decimal points")
        grouped = comma & ~comma.all() & ~cell.str.contains(_DECIMAL_COMMA).any()
        _raise_at_first(
            rows,
            grouped,
            cell,
            f"in {name} may have a thousands separator; save the file without them",
        )
    return rows


def _check_last_row(block: str, delimiter: str) -> None:
    """Raise an error if a last row without a line ending looks truncated.

    It does if it has fewer cells than the rows before it, or its last number is cut short.
    """
    *lines, line = block.rsplit("\n", _ROWS_COMPARED + 1)[1:]
    before, last = [row for x in lines if (row := cells(x, delimiter))], cells(line, delimiter)
    if not last or len(before) < _ROWS_COMPARED // 2:
        return

    def ending(row: list[str]) -> str:
        """Return the pattern of the last cell: `.00e00` for both 2.86e+00 and -1.50e-02."""
        return re.sub(r"\d", "0", re.sub(r"^[-+]?\d*|[-+]", "", row[-1]))

    usual, *others = {ending(row) for row in before}
    short_cell = not others and usual != ending(last) and usual.startswith(ending(last))
    short_row = len(last) < min(map(len, before))
    if (short_cell or short_row) and not line.endswith(delimiter):
        raise InputError(f"truncated: its last row stops at {line!r:.80}")


@dataclass
class Body:
    """The columns read from a table, and what lay between its rows.

    `parts` holds the number of rows before each repeat of the header. `blank_line` and
    `comment_line` are the first of their kind that has samples after it.
    """

    columns: dict[int, Numbers]
    parts: NDArray[np.int64]
    blank_line: int | None = None
    comment_line: int | None = None


def _first_before(lines: list[int], end: int) -> int | None:
    return lines[0] if lines and lines[0] < end else None


def read_columns(layout: Layout, names: Mapping[int, str]) -> Body:
    """Read the columns whose positions are the keys of `names`."""
    columns = {position: Numbers(name) for position, name in names.items()}
    delimiter, line, last_row = layout.head.delimiter, layout.head.body.start + 1, 0
    repeated = [index + 1 for lines in layout.repeats for index in lines]
    parts = np.zeros(len(layout.repeats), np.int64)
    blanks: list[int] = []
    comments: list[tuple[int, str]] = []
    for block in layout.head.body.blocks():
        if not block.endswith("\n") and "\n" in block:
            _check_last_row(block, delimiter)
        table = _parse_regular(block, layout, list(names))
        if table is not None:
            table = table.with_row_index("line", line)
            line += len(table)
        else:
            lines = pl.Series("text", [block.removesuffix("\n")]).str.split("\n").explode()
            rows = lines.to_frame().with_row_index("line", line)
            line += len(rows)
            rows = rows.filter(~pl.col("line").is_in(repeated))
            content = pl.col("text").str.strip_chars(PADDING + delimiter)
            comment = content.str.contains(f"^(?:[{COMMENT_MARKS}]|{keys.REMARKS})")
            comment &= ~content.str.contains(f"^{ERROR_CELL}")
            blanks += rows.filter(content == "")["line"].head(1).to_list()
            comments += rows.filter(comment).head(_COMMENTS_CHECKED).rows()
            table = _parse_irregular(rows.filter(content != "", ~comment), layout, columns)
        if len(table):
            last_row = table["line"][-1]
            parts += np.searchsorted(table["line"], [r.start + 1 for r in layout.repeats])
        for position, column in columns.items():
            column.add(table[str(position)], table["line"])
    for number, text in comments:
        if number < last_row and header.describes_table(text, delimiter):
            raise InputError(
                f"line {number:,}: {text[:60]!r} starts another table; "
                "save each table in its own file"
            )
    comment_line = _first_before([number for number, _ in comments], last_row)
    return Body(columns, parts, _first_before(blanks, last_row), comment_line)
