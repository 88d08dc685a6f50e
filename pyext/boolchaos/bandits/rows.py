"""Define the columns of the bandit study's tables, and convert results to rows."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated

import numpy as np
import polars as pl
from pydantic import BeforeValidator

from boolchaos.bandits.intervals import Resamples, binomial_interval, interval, n95_interval
from boolchaos.bandits.result import CONVERGED_CDR, BanditResult
from boolchaos.bandits.summary import Summary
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
    c=float,
    lock_on_rate=float,
    lock_on_rate_low=float,
    lock_on_rate_high=float,
)
OTHER_PROBLEMS = pl.Schema([*columns(problem=str).items(), *POINTS.items()])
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
    runs=int,
    c=float,
    best_share=float,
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
OtherProblems = Annotated[pl.DataFrame, loaded_as(OTHER_PROBLEMS)]
Curves = Annotated[pl.DataFrame, loaded_as(CURVES)]
Sweep = Annotated[pl.DataFrame, loaded_as(SWEEP)]
Laws = Annotated[pl.DataFrame, loaded_as(LAWS)]


def point(
    policy: str, summary: Summary, resamples: Resamples, **others: float | None
) -> pl.DataFrame:
    """Return one row of `POINTS`.

    `others` gives the parameter as `k` or `c`. It may also give an `n95` that longer runs found.
    """
    n95 = others.get("n95", summary.n95)
    n95_low, n95_high = n95_interval(None if n95 is None else int(n95), resamples.n95)
    regret_low, regret_high = interval(resamples.regret)
    lock_ons = int(summary.locked_on.sum())
    lock_on_low, lock_on_high = binomial_interval(lock_ons, summary.runs)
    row = {
        "policy": policy,
        "arms": summary.arms,
        "n95": n95,
        "n95_low": n95_low,
        "n95_high": n95_high,
        "regret": summary.regrets.mean(),
        "regret_low": regret_low,
        "regret_high": regret_high,
        "regret_play": summary.regret_play,
        "last_play": summary.plays,
        "last_regret": summary.last_regrets.mean(),
        "last_cdr": summary.last_cdr,
        "runs": summary.runs,
        "lock_on_rate": lock_ons / summary.runs,
        "lock_on_rate_low": lock_on_low,
        "lock_on_rate_high": lock_on_high,
    }
    return pl.DataFrame([row | others], POINTS)


def sweep(policy: str, parameter: str, tried: Mapping[float, Summary], best: float) -> pl.DataFrame:
    """Return one row of `SWEEP` per value of the parameter, which is `k` or `c`."""
    found = [
        {
            "policy": policy,
            "arms": summary.arms,
            parameter: value,
            "n95": summary.n95,
            "last_regret": summary.last_regrets.mean(),
            "last_cdr": summary.last_cdr,
            "converged": summary.last_cdr >= CONVERGED_CDR,
            "best": value == best,
            "runs": summary.runs,
        }
        for value, summary in tried.items()
    ]
    return pl.DataFrame(found, SWEEP)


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
