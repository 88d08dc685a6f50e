"""Combine the data of a figure's panels into one table."""

import polars as pl


def join_panels(panels: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Stack the panels' rows, with a `panel` column. Columns that a panel lacks are left empty."""
    parts = [
        data.select(pl.lit(letter).alias("panel"), pl.exclude("source"))
        for letter, data in panels.items()
        if len(data)
    ]
    return pl.concat([pl.DataFrame(schema={"panel": pl.String}), *parts], how="diagonal_relaxed")
