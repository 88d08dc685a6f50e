"""Collect the results of all policies, fit their scaling laws, and play the run for figure 3."""

from pathlib import Path

import polars as pl

from boolchaos.bandits import rows
from boolchaos.bandits.example import example_run
from boolchaos.bandits.feed import open_feed
from boolchaos.bandits.laws import fit_laws
from boolchaos.bandits.settings import ExampleSettings, Omega
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.bandit_held_out import with_held_out
from boolchaos.findings.bandit_scaling import scaling_findings


def main(
    *,
    pulses: list[Path],
    points: list[Path],
    curves: list[Path],
    tuning: list[Path],
    transfer: list[Path],
    scaling: Path,
    laws: Path,
    others: Path,
    example: Path,
    findings: Path,
    arms: tuple[int, ...],
    plays: int,
    plays_per_arm: int,
    omega: Omega,
    shown: ExampleSettings,
    entropy_arms: tuple[int, int],
    seed: int,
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
    other_points = rows.load(rows.OTHER_PROBLEMS, *transfer)
    write_table(other_points.sort("problem", descending=True, maintain_order=True), others, None)

    feed = open_feed(pulses, arms, plays, plays_per_arm, source)
    ks = dict(table.filter(policy="tow_paper_k")["arms", "k"].iter_rows())
    write_table(example_run(feed, ks, shown, omega, seed), example, source)

    claimed = scaling_findings(table, fitted, rows.load(rows.CURVES, *curves), entropy_arms, source)
    with_held_out(claimed, table, fitted, rows.load(rows.SWEEP, *tuning), other_points).write(
        findings
    )
