"""Collect the results of all policies in one table, and fit their scaling laws."""

from pathlib import Path

import polars as pl

from boolchaos.bandits import rows
from boolchaos.bandits.laws import fit_laws
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.bandit_scaling import scaling_findings


def main(
    *,
    points: list[Path],
    curves: list[Path],
    scaling: Path,
    laws: Path,
    findings: Path,
    entropy_arms: tuple[int, int],
    source: Source,
) -> None:
    table = rows.load(rows.POINTS, *points)
    table = table.sort(
        pl.col("policy").cast(pl.Enum(table["policy"].unique(maintain_order=True))), "arms"
    )
    write_table(table, scaling, None)
    fitted = fit_laws(table)
    found = [
        (policy, metric, law.sizes[0], law.sizes[-1], *law.prefactor, *law.exponent)
        for (policy, metric), law in fitted.items()
    ]
    sources = dict(table.select("policy", "source").iter_rows())
    origin = pl.col("policy").replace_strict(sources)
    write_table(
        pl.DataFrame(found, rows.LAWS, orient="row").with_columns(source=origin), laws, None
    )
    entropies = rows.load(rows.CURVES, *curves)
    scaling_findings(table, fitted, entropies, entropy_arms, source).write(findings)
