"""Result tables: CSV that names its data source and is safe to open in a spreadsheet."""

from pathlib import Path
from typing import Annotated

import polars as pl
import polars.selectors as cs
from pydantic import BeforeValidator

from boolchaos.core.source import Source
from boolchaos.core.storage import atomic

# Enough digits for any result, but few enough to hide rounding differences between platforms.
_DIGITS = 9


def write_table(table: pl.DataFrame, path: Path, source: Source | None) -> None:
    """Write `table` with a `source` column. Pass None if its rows already name their sources."""
    if source is not None:
        table = table.with_columns(source=pl.lit(source.value))
    if "source" not in table.columns:
        raise ValueError(f"{path}: a table must name its data source")
    table = table.with_columns(
        cs.float().fill_nan(None).round_sig_figs(_DIGITS),
        # A spreadsheet would run text that starts like a formula.
        cs.string().str.replace(r"^([=+\-@\t\r])", "'$1"),
    )
    with atomic(path) as scratch, scratch.open("wb") as file:
        table.write_csv(file)


def read_table(path: Path) -> pl.DataFrame:
    """Read a table that `write_table` wrote."""
    return pl.read_csv(path.read_bytes(), infer_schema_length=None)


Table = Annotated[pl.DataFrame, BeforeValidator(lambda path: read_table(Path(path)))]
"""A parameter of a figure's `draw`: the rule names a file, and `draw` receives its table."""
