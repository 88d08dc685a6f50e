"""Find the first difference between an archived table and a recomputed one."""

import csv
import io
import math
from itertools import zip_longest

# Tables hold nine digits, and another platform's maths library may change the last ones.
TOLERANCE = 1e-6


def _same_cell(first: str, second: str) -> bool:
    try:
        return first == second or math.isclose(float(first), float(second), rel_tol=TOLERANCE)
    except ValueError:
        return False


def first_difference(archived: bytes, recomputed: bytes) -> str | None:
    """Say where two CSV tables first differ by more than rounding. Return None if they do not."""
    if archived == recomputed:
        return None
    old, new = (csv.reader(io.StringIO(t.decode(errors="replace"))) for t in (archived, recomputed))
    header: list[str] = []
    try:
        for line, (old_row, new_row) in enumerate(zip_longest(old, new), start=1):
            if old_row is None or new_row is None or len(old_row) != len(new_row):
                return f"line {line}: the tables differ in shape"
            header = header or new_row
            for column, before, after in zip(header, old_row, new_row, strict=False):
                if not _same_cell(before, after):
                    return f"line {line}, {column}: {before!r} archived, {after!r} recomputed"
    except csv.Error as error:
        return f"not a table ({error})"
    return None
