"""Define the columns of the bandit study's tables, and convert results to rows."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import numpy as np
import polars as pl
from pydantic import BeforeValidator

from boolchaos.bandits.bootstrap import Resamples, interval, n95_interval
from boolchaos.bandits.result import BanditResult
from boolchaos.core.tables import read_table


def columns(**kinds: type) -> pl.Schema:
    """Return a table schema, given the Python type of each column."""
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
    """Concatenate tables vertically. If there are none, return an empty table with `schema`."""
    return pl.concat([schema.to_frame(), *tables])


def load(schema: pl.Schema, *paths: Path) -> pl.DataFrame:
    """Read stored tables into one, with the correct type even for a column that is empty."""
    stored = pl.Schema([*schema.items(), ("source", pl.String)])
    tables = (read_table(path) for path in paths)
    return stack((table.cast(stored) for table in tables if not table.is_empty()), stored)


def loaded_as(schema: pl.Schema) -> BeforeValidator:
    """Return a validator that loads a rule's files as one table for a figure's `draw`."""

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
    """Summarise a result as one row of `POINTS`."""
    n95_low, n95_high = n95_interval(result.n95, resamples.n95)
    regret_low, regret_high = interval(resamples.regret)
    row = {
        "policy": policy,
        "arms": result.probabilities.shape[1],
        "k": k,
        "n95": result.n95,
        "n95_low": n95_low,
        "n95_high": n95_high,
        "regret": result.regret[regret_play - 1],
        "regret_low": regret_low,
        "regret_high": regret_high,
        "regret_play": regret_play,
        "last_play": len(result.cdr),
        "last_regret": result.regret[-1],
        "last_cdr": result.cdr[-1],
        "runs": len(result.choices),
    }
    return pl.DataFrame([row], POINTS)


def curves(policy: str, result: BanditResult) -> pl.DataFrame:
    """Return rows of `CURVES`, at plays that are evenly spaced on a log scale."""
    plays = np.unique(np.geomspace(1, len(result.cdr), _CURVE_POINTS).round().astype(np.int64))
    data = {
        "policy": policy,
        "arms": result.probabilities.shape[1],
        "play": plays,
        "cdr": result.cdr[plays - 1],
        "regret": result.regret[plays - 1],
        "entropy": result.entropy()[plays - 1],
    }
    return pl.DataFrame(data).cast(CURVES)
