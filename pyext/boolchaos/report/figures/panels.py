"""The data of a figure of several panels, as one table."""

import polars as pl


def join_panels(panels: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """The panels' rows under their letters. A column that a panel lacks is left empty."""
    parts = [
        data.select(pl.lit(letter).alias("panel"), pl.exclude("source"))
        for letter, data in panels.items()
        if len(data)
    ]
    return pl.concat([pl.DataFrame(schema={"panel": pl.String}), *parts], how="diagonal_relaxed")
