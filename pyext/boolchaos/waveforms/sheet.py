"""Read sample sheets, which list the node, file and channel of each waveform."""

import csv
import os
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from boolchaos.core.sheets import WORKBOOK_SUFFIXES, find_header, named_rows, node_number
from boolchaos.core.text import decode, misreadings
from boolchaos.errors import InputError

MAX_NODES = 1_000_000

_MAX_FILE_BYTES = 16 << 20
_HEADINGS = {
    "node": "node",
    "file": "file",
    "filename": "file",
    "path": "file",
    "channel": "channel",
    "ch": "channel",
}


class Row(NamedTuple):
    """One node of a sample sheet. `file` is absolute, or relative to the sheet."""

    line: int
    node: int
    file: Path
    channel: str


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
    header = find_header(text, _HEADINGS, {"node", "file"})
    if header is None:
        raise InputError(
            "no row names the columns node and file; files.path takes a folder of waveforms, "
            "or a sample sheet that starts with node,file,channel"
        )
    rows: dict[int, Row] = {}
    for line, given in named_rows(text, header):
        try:
            node = node_number("node", given.get("node", ""), MAX_NODES)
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
        if path.suffix.lower() in WORKBOOK_SUFFIXES:
            raise InputError("it is a spreadsheet workbook; save the sample sheet as CSV")
        if path.stat().st_size > _MAX_FILE_BYTES:
            raise InputError(
                "it is too large for a sample sheet; to import a waveform, give its folder"
            )
        return _parse(decode(path.read_bytes()), path.parent)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
