"""Play the control experiments, which test whether the chaos matters."""

from pathlib import Path

import polars as pl

from boolchaos.bandits.controls import GAUSSIAN, UNIFORM, play_controls
from boolchaos.bandits.feed import open_feed
from boolchaos.bandits.problems import nearest
from boolchaos.bandits.settings import ControlSettings, Omega
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.bandit_controls import control_findings


def main(
    *,
    pulses: list[Path],
    points: Path,
    sweep: Path,
    ratios: Path,
    findings: Path,
    arms: tuple[int, ...],
    plays: int,
    plays_per_arm: int,
    omega: Omega,
    controls: ControlSettings,
    seed: int,
    source: Source,
    threads: int,
) -> None:
    feed = open_feed(pulses, arms, plays, plays_per_arm, source)
    sizes = nearest(controls.arms, feed.sizes)
    tables = play_controls(feed, sizes, controls, omega, seed, threads)
    is_noise = pl.col("policy").is_in([GAUSSIAN, UNIFORM])
    origin = pl.when(is_noise).then(pl.lit(Source.COMPUTED.value)).otherwise(pl.lit(source.value))
    write_table(tables.points.with_columns(source=origin), points, None)
    write_table(tables.sweep.with_columns(source=origin), sweep, None)
    write_table(tables.ratios, ratios, source)
    control_findings(tables, source).write(findings)
