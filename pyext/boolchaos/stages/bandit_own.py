"""Play tug-of-war on the user's own win probabilities."""

import logging
from pathlib import Path

import numpy as np

from boolchaos.bandits.feed import open_feed
from boolchaos.bandits.players import TugOfWarPlayer
from boolchaos.bandits.settings import HeldOutSettings, Omega, SweepSettings
from boolchaos.bandits.study import Study, Tables
from boolchaos.bandits.sweep import study_tug_of_war
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.bandit_sweep import own_findings


def main(
    *,
    pulses: list[Path],
    points: Path,
    sweep: Path,
    tuning: Path,
    curves: Path,
    findings: Path,
    probabilities: tuple[float, ...],
    runs: int,
    plays: int,
    plays_per_arm: int,
    omega: Omega,
    ks: SweepSettings,
    held_out: HeldOutSettings,
    seed: int,
    source: Source,
    threads: int,
) -> None:
    arms, tables = len(probabilities), Tables()
    feed = open_feed(pulses, [arms], plays, plays_per_arm, source)
    for note in feed.left_out:
        logging.getLogger(__name__).warning(note)
    if arms in feed.sizes:
        problem, horizon = np.array(probabilities), feed.horizon(arms)
        study = Study(problem, runs, horizon, feed.plays, held_out, seed, threads)
        player = TugOfWarPlayer(feed.signals(arms), omega, threads)
        tables, _ = study_tug_of_war(study, player, ks.values(arms), {})
    for table, path in zip(tables, (points, curves, sweep, tuning), strict=False):
        write_table(table, path, source)
    own_findings(tables, feed).write(findings)
