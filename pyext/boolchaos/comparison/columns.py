"""Measure how much each column of a result table differs between two runs."""

import math
from dataclasses import dataclass
from typing import Any

import polars as pl

from boolchaos.archive.tables import TOLERANCE
from boolchaos.core.text import decode
from boolchaos.errors import InputError

_MAX_KEY_COLUMNS = 6
_POSITION = "row number"


@dataclass(frozen=True)
class ColumnChange:
    """How one column differs, over the rows that both tables have.

    For numbers, `change` is the norm of the difference divided by the larger of the two norms, and
    `row`, `a` and `b` show the largest difference. For text, `change` is None and they show the
    first difference.
    """

    table: str
    column: str
    change: float | None
    rows_changed: int
    rows: int
    row: dict[str, Any]
    a: Any
    b: Any


@dataclass(frozen=True)
class ShapeChange:
    """The rows and columns that only one of two tables has."""

    table: str
    rows_only_in_a: int
    rows_only_in_b: int
    columns_only_in_a: list[str]
    columns_only_in_b: list[str]


def parse_table(content: bytes, origin: str) -> pl.DataFrame:
    """Read a result table. The `source` column is left out, as it would differ in every table."""
    try:
        table = pl.read_csv(decode(content).encode(), infer_schema_length=None)
    except pl.exceptions.PolarsError as error:
        raise InputError(f"{origin}: not a table ({str(error).splitlines()[0]})") from None
    return table.drop("source", strict=False)


def relative_change(a: float | None, b: float | None) -> float:
    """Return the difference divided by the larger magnitude. It is 1 if one value is missing."""
    if a == b:
        return 0.0
    if a is None or b is None or not math.isfinite(a - b):
        return 1.0
    return abs(b - a) / max(abs(a), abs(b))


def _common_types(a: pl.DataFrame, b: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Keep the columns that both tables have, and give each the same type in both."""
    types: dict[str, pl.DataType] = {}
    for name in (name for name in a.columns if name in b.columns):
        # An empty column is read as text, whatever it would have held.
        found = {table[name].dtype for table in (a, b) if table[name].count()}
        if len(found) == 1:
            types[name] = found.pop()
        else:
            types[name] = pl.Float64() if all(kind.is_numeric() for kind in found) else pl.String()
    columns = [pl.col(name).cast(kind) for name, kind in types.items()]
    return a.select(columns), b.select(columns)


def _row_names(a: pl.DataFrame, b: pl.DataFrame) -> list[str] | None:
    """Return the fewest leading columns that identify a row, such as the policy and the arms."""
    for count in range(1, min(a.width - 1, _MAX_KEY_COLUMNS) + 1):
        keys = a.columns[:count]
        if any(table.select(keys).is_duplicated().any() for table in (a, b)):
            continue
        if not any(a.schema[key].is_float() for key in keys):
            return keys
        # A column of fractions may be a grid, such as frequencies, or it may be a result.
        shared = a.select(keys).join(b.select(keys), on=keys, nulls_equal=True).height
        return keys if 2 * shared > min(a.height, b.height) else None
    return None


def _for_json(value: Any) -> Any:
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _column_change(
    table: str, keys: pl.DataFrame, a: pl.Series, b: pl.Series
) -> ColumnChange | None:
    changed, change = a.ne_missing(b), None
    weight = changed.cast(pl.Float64)
    if a.dtype.is_numeric():
        x, y = a.cast(pl.Float64), b.cast(pl.Float64)
        changed &= ~x.is_close(y, rel_tol=TOLERANCE).fill_null(False)
        # A missing or infinite value counts as 0.
        x, y = (one.set(~one.is_finite().fill_null(False), 0.0) for one in (x, y))
        weight = (y - x).abs().set(~changed, -1.0)
        difference, *sizes = (math.sqrt((one * one).sum()) for one in (y - x, x, y))
        change = difference / max(sizes) if difference else 1.0
    row = weight.arg_max()
    if row is None or not changed.any():
        return None
    return ColumnChange(
        table=table,
        column=a.name,
        change=change,
        rows_changed=int(changed.sum()),
        rows=len(a),
        row={key: _for_json(value) for key, value in keys.row(row, named=True).items()},
        a=_for_json(a[row]),
        b=_for_json(b[row]),
    )


def compare_table(
    name: str, a: pl.DataFrame, b: pl.DataFrame
) -> tuple[list[ColumnChange], ShapeChange | None]:
    """Match the rows of two tables, and return the columns that differ and any change in shape."""
    left, right = _common_types(a, b)
    keys = _row_names(left, right)
    if keys is None:
        keys = [_POSITION]
        left, right = (table.with_row_index(_POSITION, offset=1) for table in (left, right))
    suffix = "\0b"
    both = left.join(right, on=keys, suffix=suffix, nulls_equal=True, maintain_order="left")
    columns = [
        _column_change(name, both.select(keys), both[column], both[column + suffix])
        for column in left.columns
        if column not in keys
    ]
    extra_a, extra_b = ([c for c in one.columns if c not in left.columns] for one in (a, b))
    shape = ShapeChange(name, a.height - both.height, b.height - both.height, extra_a, extra_b)
    same_shape = a.height == b.height == both.height and not extra_a and not extra_b
    return [column for column in columns if column], None if same_shape else shape
