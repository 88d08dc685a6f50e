"""Read sample sheets, which list the node, file and channel of each waveform."""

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

_MAX_FILE_BYTES = 16 << 20
_MAX_TITLE_LINES = 100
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
    """One node of a sample sheet. `file` is absolute, or relative to the sheet."""

    line: int
    node: int
    file: Path
    channel: str


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of each row that is not blank."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip().strip("\ufeff\u200b") for cell in row]
        if any(cells):
            yield reader.line_num, cells


def _columns(cells: list[str]) -> list[str | None]:
    return [_HEADINGS.get(re.sub(r"[^a-z]", "", cell.lower()).removesuffix("s")) for cell in cells]


def _find_header(text: str) -> tuple[str, int, list[str | None]]:
    """Return the delimiter, the header's line number, and the meaning of each column."""
    for delimiter in _DELIMITERS:
        for number, line in enumerate(text.split("\n", _MAX_TITLE_LINES)[:_MAX_TITLE_LINES], 1):
            columns = _columns(next(_rows(line[:10_000], delimiter), (0, []))[1])
            # When split at spaces, a title such as "file of each node" could look like a header.
            if {"node", "file"} <= {*columns} and (delimiter != " " or all(columns)):
                return delimiter, number, columns
    raise InputError(
        "no row names the columns node and file; files.path takes a folder of waveforms, "
        "or a sample sheet that starts with node,file,channel"
    )


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _could_be_same_name(written: str, name: str) -> bool:
    """Return whether `written` could be `name`, in another letter case or code page.

    A text file does not state its code page, so the files that exist are used to decide.
    """
    return _folded(written) in map(_folded, (name, *misreadings(name)))


def locate(folder: Path, written: str) -> Path | None:
    """Find a path, relative to `folder`, and return it as it is spelt on disk.

    The letter case, separators or code page may differ if another system wrote the path. The result
    is None unless exactly one path matches.
    """
    found = Path(os.path.expanduser(written))  # noqa: PTH111 (pathlib fails on an unknown user)
    if (folder / found).exists():
        return found
    parts, found = Path(os.fspath(found).replace("\\", "/")).parts, Path()
    for part in parts:
        if not (folder / found / part).exists():
            entries = (folder / found).iterdir() if (folder / found).is_dir() else ()
            matches = [entry.name for entry in entries if _could_be_same_name(part, entry.name)]
            if len(matches) != 1:
                return None
            part = matches[0]
        found /= part
    return found


def _parse(text: str, folder: Path) -> list[Row]:
    delimiter, header, columns = _find_header(text)
    for name in ("node", "file", "channel"):
        if columns.count(name) > 1:
            raise InputError(f"line {header}: two columns are headed {name}; keep one")
    rows: dict[int, Row] = {}
    body = "\n" * header + "".join(text.split("\n", header)[header:])
    for line, cells in _rows(re.sub(rf"(?m)^ *(?!{ERROR_CELL})#.*", "", body), delimiter):
        given = dict(zip(columns, cells, strict=False))
        try:
            if any(cells[len(columns) :]):
                raise InputError(
                    f"more cells than headings; use quotes if a name contains '{delimiter}'"
                )
            match = _NODE.fullmatch(given.get("node", ""))
            if match is None or not 1 <= (node := int(match[1])) <= MAX_NODES:
                raise InputError(
                    f"node {given.get('node', '')!r:.40} is not a whole number "
                    f"from 1 to {MAX_NODES:,}"
                )
            if node in rows:
                raise InputError(f"node {node} is also on line {rows[node].line}; keep one")
            if not re.fullmatch(r"[^\0\n]+", given.get("file", "")):
                raise InputError(f"node {node} has no file name, or the name spans several lines")
            if (file := locate(folder, given["file"])) is None:
                raise InputError(f"no file '{given['file']}'; paths are relative to the sheet")
            rows[node] = Row(line, node, file, given.get("channel", ""))
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    if not rows:
        raise InputError("it lists no nodes")
    return [rows[node] for node in sorted(rows)]


def read_sheet(path: Path) -> list[Row]:
    """Return the sheet's rows in node order, after checking that every listed file exists."""
    try:
        if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
            raise InputError("it is a spreadsheet workbook; save the sample sheet as CSV")
        if path.stat().st_size > _MAX_FILE_BYTES:
            raise InputError(
                "it is too large for a sample sheet; to import a waveform, give its folder"
            )
        return _parse(decode(path.read_bytes()), path.parent)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
