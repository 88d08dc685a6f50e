"""Compares a recomputed table with the archived one."""

import csv
import io
import math
from itertools import zip_longest

# Tables hold nine digits, and another platform's libm may move the last of them.
_RELATIVE = 1e-6


def _same_cell(first: str, second: str) -> bool:
    try:
        return first == second or math.isclose(float(first), float(second), rel_tol=_RELATIVE)
    except ValueError:
        return False


def first_difference(archived: bytes, recomputed: bytes) -> str | None:
    """Where two CSV tables first differ by more than rounding, or None if they do not."""
    if archived == recomputed:
        return None
    old, new = (csv.reader(io.StringIO(t.decode(errors="replace"))) for t in (archived, recomputed))
    header: list[str] = []
    try:
        for line, (was, now) in enumerate(zip_longest(old, new), start=1):
            if was is None or now is None or len(was) != len(now):
                return f"line {line}: the tables differ in shape"
            header = header or now
            for column, before, after in zip(header, was, now, strict=False):
                if not _same_cell(before, after):
                    return f"line {line}, {column}: {before!r} archived, {after!r} recomputed"
    except csv.Error as error:
        return f"not a table ({error})"
    return None
