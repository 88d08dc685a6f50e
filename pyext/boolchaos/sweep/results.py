"""Collect what each run of a sweep found, and put it into one table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from boolchaos.core.source import Source
from boolchaos.core.tables import read_table
from boolchaos.findings.claims import claims_table, gather
from boolchaos.findings.model import Findings, too_small
from boolchaos.findings.relevance import not_judged
from boolchaos.sweep.grid import Axis, Run, show

LYAPUNOV = "lyapunov_exponent"
"""The id of the one main quantity about which the paper makes no claim."""

_FIRST_COLUMNS = ("id", "measured", "verdict", "low", "high")


@dataclass(frozen=True)
class Result:
    """What a finished run found.

    `claims` has the columns of claims.csv. `measured` holds the value and the data source of each
    quantity that the run tried to measure, by its id. The value is None if there was none.
    """

    run: Run
    claims: pl.DataFrame
    measured: dict[str, tuple[float | None, Source]]
    has_report: bool
    is_too_small: bool


def read_result(run: Run, outputs: Sequence[Path]) -> Result:
    """Read a run's up-to-date `outputs`. Files that an earlier config left are not among them."""
    findings = [Findings.read(path) for path in outputs if path.parent.name == "findings"]
    measured = {
        key: (finding.value, finding.source)
        for one in findings
        for key, finding in one.claims.items()
    }
    for path in outputs:
        if path.match("characterize/lyapunov.csv"):
            exponents = read_table(path).filter(pl.col("network") == "lattice")["exponent_per_ns"]
            twin = Source.of_twin(run.config.twin.delays == "routed")
            measured[LYAPUNOV] = (exponents[0] if len(exponents) else None, twin)
    source = run.config.source
    claims = claims_table(gather(findings, source, not_judged(run.config.designs, source)))
    if not any(path.name == "claims.csv" for path in outputs):
        # A claim that needs hardware has that verdict even if no job has looked at it.
        claims = claims.filter(pl.col("id").is_in(list(measured)))
    has_report = any(path.name == "report.html" for path in outputs)
    return Result(run, claims, measured, has_report, too_small(findings) is not None)


def is_number(value: Any) -> bool:
    """Return whether a setting's value is a number, and not true or false."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def value_columns(axes: Sequence[Axis], runs: Sequence[Run]) -> pl.DataFrame:
    """Return a row per run, with a column per varied key and the run's name."""
    columns: dict[str, list[Any]] = {}
    for axis in axes:
        values = [run.values[axis.name] for run in runs]
        cells = values if all(map(is_number, values)) else list(map(show, values))
        columns |= dict.fromkeys(axis.keys, cells)
    return pl.DataFrame(columns, strict=False).with_columns(
        pl.Series("run", [run.name for run in runs], pl.String)
    )


def summary_table(axes: Sequence[Axis], results: Sequence[Result]) -> pl.DataFrame:
    """Return a row for each claim that has a verdict in each run."""
    empty = claims_table({}).with_columns(run=pl.lit(""))
    parts = [result.claims.with_columns(run=pl.lit(result.run.name)) for result in results]
    values = value_columns(axes, [result.run for result in results])
    table = pl.concat([empty, *parts]).join(values, on="run", maintain_order="left")
    first = [*(key for axis in axes for key in axis.keys), *_FIRST_COLUMNS]
    return table.select(*first, *(name for name in table.columns if name not in first))
