"""Read a user's network from an edge list, which has one row per wire."""

import csv
import re
from collections import defaultdict
from pathlib import Path

from boolchaos.core.sheets import WORKBOOK_SUFFIXES, find_header, named_rows, node_number
from boolchaos.core.text import decode
from boolchaos.errors import InputError, describe

MAX_NODES = 65_535  # The controller selects a node with 16 bits.
MAX_INPUTS = 4  # A node is one LUT.

_MAX_FILE_BYTES = 16 << 20
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]?[.,][0-9]{3}")
_HEADINGS = {
    **dict.fromkeys(("source", "sourcenode", "src", "from"), "source"),
    **dict.fromkeys(("target", "targetnode", "dst", "to"), "target"),
}

Inputs = tuple[tuple[int, ...], ...]


def read_edge_list(path: Path) -> Inputs:
    """Return the inputs of each node, in ascending order and numbered from 0."""
    try:
        if path.suffix.lower() in WORKBOOK_SUFFIXES:
            raise InputError("it is a spreadsheet workbook; save the edge list as CSV")
        if not path.is_file():
            raise InputError("no such edge list")
        if path.stat().st_size > _MAX_FILE_BYTES:
            raise InputError("it is larger than 16 MB, so it cannot be an edge list")
        return _inputs(_wires(decode(path.read_bytes())))
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(describe(error)) from None


def _wires(text: str) -> dict[int, dict[int, int]]:
    """Return the line number of each wire, by its target and then its source."""
    header = find_header(text, _HEADINGS, {"source", "target"})
    if header is None:
        raise InputError("no row names the columns; start the edge list with the row source,target")
    wires: dict[int, dict[int, int]] = defaultdict(dict)
    for line, cells in named_rows(text, header):
        try:
            source = _node(cells, "source")
            target = _node(cells, "target")
            lines = wires[target]
            if source in lines:
                raise InputError(
                    f"the wire from {source} to {target} is also on line {lines[source]}; keep one"
                )
            if len(lines) == MAX_INPUTS:
                raise InputError(
                    f"node {target} already has {MAX_INPUTS} inputs, which is the maximum "
                    f"(lines {', '.join(map(str, lines.values()))})"
                )
            lines[source] = line
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    return wires


def _node(cells: dict[str, str], column: str) -> int:
    cell = cells.get(column, "")
    if _MAYBE_THOUSANDS.fullmatch(cell):
        raise InputError(f"{column} '{cell}' is ambiguous; write it with digits only")
    return node_number(column, cell, MAX_NODES)


def _inputs(wires: dict[int, dict[int, int]]) -> Inputs:
    first_line: dict[int, int] = {}
    for target, lines in wires.items():
        for source, line in lines.items():
            for node in (source, target):
                first_line[node] = min(line, first_line.get(node, line))
    if len(first_line) < 2:
        raise InputError("a network needs wires for at least two nodes")
    for expected, node in enumerate(sorted(first_line), start=1):
        if node != expected:
            raise InputError(
                f"line {first_line[node]}: it names node {node}, but no row names node {expected}; "
                "number the nodes from 1, without gaps"
            )
        if node not in wires:
            raise InputError(
                f"line {first_line[node]}: node {node} has no input, so it could never switch; "
                "each row is a wire in one direction, and a two-way link needs two rows"
            )
    return tuple(tuple(sorted(source - 1 for source in wires[node])) for node in sorted(wires))
