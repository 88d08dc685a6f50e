"""Play tug-of-war on the user's own win probabilities."""

import logging
from pathlib import Path

import numpy as np

from boolchaos.bandits.feed import open_feed
from boolchaos.bandits.settings import Omega, SweepSettings
from boolchaos.bandits.sweep import Study, Tables
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.bandit_sweep import own_findings


def main(
    *,
    pulses: list[Path],
    points: Path,
    sweep: Path,
    curves: Path,
    findings: Path,
    probabilities: tuple[float, ...],
    runs: int,
    plays: int,
    plays_per_arm: int,
    omega: Omega,
    ks: SweepSettings,
    seed: int,
    source: Source,
    threads: int,
) -> None:
    arms, parts = len(probabilities), []
    feed = open_feed(pulses, [arms], plays, plays_per_arm, source)
    for note in feed.left_out:
        logging.getLogger(__name__).warning(note)
    if arms in feed.sizes:
        study = Study(runs, feed.plays, omega, seed, threads)
        problem, horizon = np.array(probabilities), feed.horizon(arms)
        parts.append(study.solve(feed.signals(arms), problem, horizon, ks.values(arms), {}))
    tables = Tables.stack(parts)
    for table, path in zip(tables, (points, sweep, curves), strict=True):
        write_table(table, path, source)
    own_findings(tables, feed).write(findings)
