"""The study's tables: their columns, and how a result becomes rows."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import polars as pl
from pydantic import BeforeValidator

from boolchaos.bandits.bootstrap import Resamples, interval, n95_interval
from boolchaos.bandits.result import BanditResult
from boolchaos.core.tables import read_table


def columns(**kinds: type) -> pl.Schema:
    """A table's columns, from Python types."""
    return pl.Schema(kinds)


POINTS = columns(
    policy=str,
    arms=int,
    k=float,
    n95=int,
    n95_low=int,
    n95_high=int,
    regret=float,
    regret_low=float,
    regret_high=float,
    regret_play=int,
    last_play=int,
    last_regret=float,
    last_cdr=float,
    runs=int,
)
CURVES = columns(policy=str, arms=int, play=int, cdr=float, regret=float, entropy=float)
SWEEP = columns(
    policy=str,
    arms=int,
    k=float,
    n95=int,
    last_regret=float,
    last_cdr=float,
    converged=bool,
    best=bool,
)
LAWS = columns(
    policy=str,
    metric=str,
    fewest_arms=int,
    most_arms=int,
    prefactor=float,
    prefactor_low=float,
    prefactor_high=float,
    exponent=float,
    exponent_low=float,
    exponent_high=float,
)

_CURVE_POINTS = 600


def stack(tables: Iterable[pl.DataFrame], schema: pl.Schema) -> pl.DataFrame:
    """The tables one below the other; an empty one if there are none."""
    return pl.concat([schema.to_frame(), *tables])


def load(schema: pl.Schema, *paths: Path) -> pl.DataFrame:
    """Stored tables as one, with the right types even in a column that has no value."""
    stored = pl.Schema([*schema.items(), ("source", pl.String)])
    tables = (read_table(path) for path in paths)
    return stack((table.cast(stored) for table in tables if not table.is_empty()), stored)


def loaded_as(schema: pl.Schema) -> BeforeValidator:
    """Make a parameter of a figure's `draw` receive the rule's file or files as one table."""

    def read(paths: str | Path | list[str]) -> pl.DataFrame:
        return load(schema, *map(Path, paths if isinstance(paths, list) else [paths]))

    return BeforeValidator(read)


Points = Annotated[pl.DataFrame, loaded_as(POINTS)]
Curves = Annotated[pl.DataFrame, loaded_as(CURVES)]
Sweep = Annotated[pl.DataFrame, loaded_as(SWEEP)]
Laws = Annotated[pl.DataFrame, loaded_as(LAWS)]


def point(
    policy: str, result: BanditResult, resamples: Resamples, regret_play: int, k: float | None
) -> pl.DataFrame:
    """One row of `POINTS`."""
    row: tuple[Any, ...] = (
        *(policy, result.probabilities.shape[1], k),
        *(result.n95, *n95_interval(result.n95, resamples.n95)),
        *(result.regret[regret_play - 1], *interval(resamples.regret), regret_play),
        *(len(result.cdr), result.regret[-1], result.cdr[-1], len(result.choices)),
    )
    return pl.DataFrame([row], POINTS, orient="row")


def curves(policy: str, result: BanditResult) -> pl.DataFrame:
    """Rows of `CURVES`, at plays evenly spaced on a logarithmic axis."""
    plays = np.unique(np.geomspace(1, len(result.cdr), _CURVE_POINTS).round().astype(np.int64))
    values = (curve[plays - 1] for curve in (result.cdr, result.regret, result.entropy()))
    data = (policy, result.probabilities.shape[1], plays, *values)
    return pl.DataFrame(dict(zip(CURVES, data, strict=True))).cast(CURVES)
