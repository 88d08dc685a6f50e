"""Sweep k for tug-of-war at each size of the benchmark, and record the run for figure 3."""

import logging
from pathlib import Path

from boolchaos.bandits.example import EXAMPLE, example_run
from boolchaos.bandits.feed import open_feed
from boolchaos.bandits.problems import benchmark, nearest
from boolchaos.bandits.settings import ExampleSettings, Omega, SweepSettings
from boolchaos.bandits.sweep import Study, Tables
from boolchaos.core.seeds import derive
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.bandit_sweep import sweep_findings


def main(
    *,
    pulses: list[Path],
    points: Path,
    sweep: Path,
    curves: Path,
    example: Path,
    findings: Path,
    arms: tuple[int, ...],
    runs: int,
    plays: int,
    plays_per_arm: int,
    omega: Omega,
    paper_k: dict[int, float],
    ks: SweepSettings,
    shown: ExampleSettings,
    seed: int,
    source: Source,
    threads: int,
) -> None:
    feed = open_feed(pulses, arms, plays, plays_per_arm, source)
    for note in feed.left_out:
        logging.getLogger(__name__).warning(note)
    study = Study(runs, feed.plays, omega, seed, threads)
    parts, run = [], EXAMPLE.to_frame()
    for size in feed.sizes:
        signals, given = feed.signals(size), {"tow_paper_k": paper_k.get(size)}
        part = study.solve(signals, benchmark(size), feed.horizon(size), ks.values(size), given)
        parts.append(part)
        if [size] == nearest([shown.arms], feed.sizes):
            k = part.points.filter(policy="tow_paper_k")["k"].item()
            length = min(shown.plays, feed.plays)
            run = example_run(signals[:length], k, omega, derive(seed, "bandit example"))
        del signals  # Free the memory first, because the next size may need gigabytes.
    tables = Tables.stack(parts)
    for table, path in zip((*tables, run), (points, sweep, curves, example), strict=True):
        write_table(table, path, source)
    sweep_findings(tables, feed, set(paper_k), omega, source).write(findings)
