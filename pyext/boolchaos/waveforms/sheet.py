"""Sample sheets: tables of node, file and channel, as spreadsheets and editors save them."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from boolchaos.core.text import decode, misreadings
from boolchaos.errors import InputError
from boolchaos.waveforms.formats.dialect import ERROR_CELL

MAX_NODES = 1_000_000

_LARGEST_FILE = 16 << 20
_TITLE_LINES = 100
_DELIMITERS = ",;\t| "
_HEADINGS = {
    "node": "node",
    "file": "file",
    "filename": "file",
    "path": "file",
    "channel": "channel",
    "ch": "channel",
}
# A spreadsheet may show node 7 as 7.0 or 7,00.
_NODE = re.compile(r"\+?0*([0-9]{1,7})(?:[.,]0+)?")


class Row(NamedTuple):
    """One node. `file` is relative to the sheet unless it was given in full."""

    line: int
    node: int
    file: Path
    channel: str


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, each with its line."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip().strip("\ufeff\u200b") for cell in row]
        if any(cells):
            yield reader.line_num, cells


def _columns(cells: list[str]) -> list[str | None]:
    return [_HEADINGS.get(re.sub(r"[^a-z]", "", cell.lower()).removesuffix("s")) for cell in cells]


def _find_header(text: str) -> tuple[str, int, list[str | None]]:
    """The delimiter, the header's line, and what each column holds."""
    for delimiter in _DELIMITERS:
        for number, line in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES], 1):
            columns = _columns(next(_rows(line[:10_000], delimiter), (0, []))[1])
            # Split at spaces, a title such as "file of each node" would pass for a header.
            if {"node", "file"} <= {*columns} and (delimiter != " " or all(columns)):
                return delimiter, number, columns
    raise InputError(
        "no row names the columns node and file; files.path takes a folder of waveforms, "
        "or a sample sheet that starts with node,file,channel"
    )


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _may_mean(written: str, name: str) -> bool:
    """A text file does not state its code page, but the files that exist can settle it."""
    return _folded(written) in map(_folded, (name, *misreadings(name)))


def locate(folder: Path, written: str) -> Path | None:
    """A path from `folder` as it is on disk, which another system may have spelt otherwise."""
    found = Path(os.path.expanduser(written))  # noqa: PTH111 (pathlib raises at an unknown user)
    if (folder / found).exists():
        return found
    parts, found = Path(os.fspath(found).replace("\\", "/")).parts, Path()
    for part in parts:
        if not (folder / found / part).exists():
            entries = (folder / found).iterdir() if (folder / found).is_dir() else ()
            alike = [entry.name for entry in entries if _may_mean(part, entry.name)]
            if len(alike) != 1:
                return None
            part = alike[0]
        found /= part
    return found


def _parse(text: str, folder: Path) -> list[Row]:
    delimiter, header, columns = _find_header(text)
    for name in ("node", "file", "channel"):
        if columns.count(name) > 1:
            raise InputError(f"line {header}: two columns are the {name}; keep one")
    rows: dict[int, Row] = {}
    body = "\n" * header + "".join(text.split("\n", header)[header:])
    for line, cells in _rows(re.sub(rf"(?m)^ *(?!{ERROR_CELL})#.*", "", body), delimiter):
        given = dict(zip(columns, cells, strict=False))
        try:
            if any(cells[len(columns) :]):
                raise InputError(f"more cells than headings; quote a name that holds '{delimiter}'")
            match = _NODE.fullmatch(given.get("node", ""))
            if match is None or not 1 <= (node := int(match[1])) <= MAX_NODES:
                raise InputError(
                    f"node {given.get('node', '')!r:.40} is not a whole number "
                    f"from 1 to {MAX_NODES:,}"
                )
            if node in rows:
                raise InputError(f"node {node} is also on line {rows[node].line}; keep one")
            if not re.fullmatch(r"[^\0\n]+", given.get("file", "")):
                raise InputError(f"node {node} has no file name on one line")
            if (file := locate(folder, given["file"])) is None:
                raise InputError(f"no file '{given['file']}'; paths are relative to the sheet")
            rows[node] = Row(line, node, file, given.get("channel", ""))
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    if not rows:
        raise InputError("it lists no nodes")
    return [rows[node] for node in sorted(rows)]


def read_sheet(path: Path) -> list[Row]:
    """The sheet's rows, by node. Every file that they name exists."""
    try:
        if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
            raise InputError("a workbook; save the sample sheet as CSV")
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError("too large for a sample sheet; for one waveform, give its folder")
        return _parse(decode(path.read_bytes()), path.parent)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
