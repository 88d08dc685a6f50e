"""Find the rows of a header that give each column's name and unit."""

import re

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import header, keys, timebase, units
from boolchaos.waveforms.formats.dialect import COMMENT_MARKS, Head, cells, number
from boolchaos.waveforms.formats.keys import Meaning

_MAX_COMMENT_ROWS = 3
# A date, a time of day, or a comment with a value.
_SETTING = re.compile(r"\d+[-/:](\d+|[A-Za-z]{3})[-/:]\d.*|#.*=.*")
_MEASUREMENT = re.compile(r"[-+]?\d+[.,]\d+(e[-+]?\d+)? ?[a-zµ]*", re.IGNORECASE)


def _is_setting(row: list[str], head: Head) -> bool:
    """Return whether a row holds a key and its values, so that it cannot hold headings."""
    start = next((position for position, cell in enumerate(row) if cell), None)
    if start is None or re.fullmatch(keys.MARKER, row[start]):
        return True
    first = next(header.entries(row), None)
    # `CH1,Start,Increment` and `CH1(V),tInc = 2e-06s` are headings, with settings to their right.
    if first and first.position == start and first.meaning is not Meaning.LABEL:
        # So is `source,drain` above two channels.
        over_samples = start in head.numeric and not timebase.looks_like_time(head.values(start))
        is_word = first.meaning not in keys.NUMERIC and start not in first.values
        return not (is_word and over_samples and len(row) == head.width)
    under = [row[position] for position in head.numeric if position < len(row)]
    if any(map(_SETTING.fullmatch, under)):
        return True
    return not units.heads_column(row[start]) and any(map(_MEASUREMENT.fullmatch, under))


def _is_recognised(row: list[str]) -> bool:
    return any(units.heads_column(cell) or units.names_index(cell) for cell in row)


def _choose(rows: list[list[str]], head: Head) -> list[list[str]]:
    """Return the row of names and the row of units among the last `rows`, if they exist."""

    def covers(row: list[str]) -> bool:
        # Rule out a title. When split at spaces, it rarely has exactly one word per column.
        return len(row) == head.width if head.delimiter == " " else len(row) > head.numeric[-1]

    def only_units(row: list[str]) -> bool:
        return covers(row) and all(units.is_unit(row[at].strip("()[] ")) for at in head.numeric)

    # Origin and data loggers put rows of comments under the units.
    for end in range(len(rows) - 1, max(len(rows) - _MAX_COMMENT_ROWS - 1, 1), -1):
        comments = not any(units.heads_column(row[0]) for row in rows[end:])
        if comments and only_units(rows[end - 1]) and covers(rows[end - 2]):
            return rows[end - 2 : end]
    # A row of units ends early if the last columns have no unit.
    if len(rows) > 1 and covers(rows[-2]) and not covers(rows[-1]):
        written = [cell.strip("()[] ") for cell in rows[-1] if cell]
        known = all(units.is_unit(unit) or units.is_other_unit(unit) for unit in written)
        if known and _is_recognised(rows[-2]):
            return rows[-2:]
    if not rows or not covers(rows[-1]):
        short = rows[-1] if rows and head.delimiter == "," else []
        if 1 < len(short) <= head.numeric[-1] and units.names_time(units.split(short[0])[0]):
            raise InputError(
                f"its rows have {head.width} cells under {len(short)} headings; "
                "with decimal commas, separate the cells with semicolons"
            )
        return []
    if len(rows) == 1 or not covers(rows[-2]):
        return rows[-1:]
    upper, lower = (row[head.numeric[0]] for row in rows[-2:])
    name, unit = units.split(lower)
    of_units = (unit and not name) or name.lower() == "sequence"
    # Above `Second,Volt` may stand the names, or only the last setting of the header.
    names_above = not upper or _is_recognised(rows[-2]) or len(rows) == 2 or len(rows[-2]) > 2
    under_headings = units.heads_column(upper) and not units.heads_column(lower)
    return rows[-2:] if (of_units and names_above) or under_headings else rows[-1:]


def _with_other_delimiter(line: str, head: Head) -> list[list[str]]:
    """Find headings that use a different delimiter from the samples.

    For example, `savetxt(header="t_ns,volts")` has commas in the headings and spaces in the rows.
    """
    for row in (cells(line, delimiter) for delimiter in ",;\t "):
        name = units.split(row[0])[0] if row else ""
        if len(row) == head.width > 1 and (units.names_time(name) or units.names_index(name)):
            return [row]
    return []


def find(head: Head, *, beside: bool, has_names: bool) -> list[list[str]]:
    """Return the row of column names and the row of units, or whichever of them exist.

    `beside` says that the settings stand to the left of the table, and `has_names` that they name
    the channels.
    """
    last, rows, skipped = "", list[list[str]](), False
    for line in head.above:
        line = line.lstrip(" \ufeff").lstrip(COMMENT_MARKS + ";" * (head.delimiter != ";"))
        row = cells(line, head.delimiter)
        if beside:
            row = [cell if at in head.numeric else "" for at, cell in enumerate(row)]
        if not any(row):
            continue
        whole = row if beside else header.split_line(line, head.delimiter)
        if head.width == 1 and whole and all(re.fullmatch(keys.NOT_A_COLUMN, c) for c in whole[1:]):
            row = whole[:1]
        if re.fullmatch(keys.END_OF_SETTINGS, next(filter(None, row), "")):
            last, rows, skipped = "", [], True
        elif _is_setting(row, head) or _is_setting(whole, head):
            skipped = True
        else:
            # The rows of names and units are next to each other, with no setting between them.
            last, rows, skipped = line, [row] if skipped else [*rows, row], False
    found = _choose(rows, head) or _with_other_delimiter(last, head)
    if found and not any(map(_is_recognised, found)):
        # A row of unknown words among settings is another setting.
        names_a_number = any(number(cell) is not None for cell in found[0])
        if skipped or (has_names and names_a_number):
            return []
    return found
