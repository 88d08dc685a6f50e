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
    """Say where two CSV tables first differ by more than rounding. Return None if they do not.

    The recomputed table may have more columns, because a later release may add some.
    """
    if archived == recomputed:
        return None
    old, new = (
        csv.DictReader(io.StringIO(table.decode(errors="replace")), restval="")
        for table in (archived, recomputed)
    )
    try:
        columns = old.fieldnames or ()
        if lost := [column for column in columns if column not in (new.fieldnames or ())]:
            return f"the column {lost[0]!r} was not recomputed"
        for line, (before, after) in enumerate(zip_longest(old, new), start=2):
            if before is None or after is None:
                return f"line {line}: the tables differ in length"
            for column in columns:
                if not _same_cell(before[column], after[column]):
                    cells = f"{before[column]!r} archived, {after[column]!r} recomputed"
                    return f"line {line}, {column}: {cells}"
    except csv.Error as error:
        return f"not a table ({error})"
    return None
