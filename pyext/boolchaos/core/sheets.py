"""Read small tables with named columns, as people, spreadsheets and scripts write them."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Set
from typing import NamedTuple

from boolchaos.errors import InputError

# A spreadsheet's #N/A or #DIV/0! is a missing value, not the start of a comment.
ERROR_CELL = r"#(?:N/A|[A-Z/0]+[!?])"
WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".ods")

_MAX_TITLE_LINES = 100
_DELIMITERS = ",;\t| "
# A spreadsheet may show node 7 as 7.0 or 7,00, and NumPy writes it as 7.000000e+00.
_NUMBER = re.compile(r"\+?[0-9]{1,20}(?:[.,][0-9]{1,20})?(?:e\+?[0-9]{1,2})?", re.IGNORECASE)


class Header(NamedTuple):
    """The row of headings. `columns` holds each column's name, or None if it is not known."""

    delimiter: str
    line: int
    columns: list[str | None]


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of each row that is not blank."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip().strip("\ufeff\u200b") for cell in row]
        if any(cells):
            yield reader.line_num, cells


def find_header(text: str, headings: Mapping[str, str], required: Set[str]) -> Header | None:
    """Return the first row that names all `required` columns, or None if there is none.

    `headings` maps each accepted heading, in lower-case letters only, to the name of its column.
    """
    lines = text.split("\n", _MAX_TITLE_LINES)[:_MAX_TITLE_LINES]
    for delimiter in _DELIMITERS:
        for number, line in enumerate(lines, start=1):
            heading_row = line[:10_000].removeprefix("# ").rstrip(" ")
            cells = next(_rows(heading_row, delimiter), (0, []))[1]
            words = (re.sub(r"[^a-z]", "", cell.lower()).removesuffix("s") for cell in cells)
            columns = [headings.get(word) for word in words]
            # When split at spaces, a title such as "file of each node" could look like a header.
            if required <= {*columns} and (delimiter != " " or all(columns)):
                for name in filter(None, columns):
                    if columns.count(name) > 1:
                        raise InputError(f"line {number}: two columns are headed {name}; keep one")
                return Header(delimiter, number, columns)
    return None


def named_rows(text: str, header: Header) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield the line number and the named cells of each row, without comments and blank rows."""
    delimiter, start, columns = header
    body = "\n" * start + "".join(text.split("\n", start)[start:])
    for line, cells in _rows(re.sub(rf"(?m)^ *(?!{ERROR_CELL})#.*", "", body), delimiter):
        if any(cells[len(columns) :]):
            raise InputError(
                f"line {line}: more cells than headings; "
                f"use quotes if a cell contains {delimiter!r}"
            )
        yield line, {name: cell for name, cell in zip(columns, cells, strict=False) if name}


def node_number(column: str, cell: str, maximum: int) -> int:
    """Return the node number in a cell. Nodes are numbered from 1."""
    value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else 0.0
    if not (value.is_integer() and 1 <= value <= maximum):
        advice = "; if the file counts from 0, add 1 to every number" if cell == "0" else ""
        raise InputError(
            f"{column} {cell!r:.40} is not a whole number from 1 to {maximum:,}{advice}"
        )
    return int(value)
