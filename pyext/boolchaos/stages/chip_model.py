"""Tune k with the model of the chip, and evaluate it on fresh runs."""

import logging
from pathlib import Path

import numpy as np

from boolchaos.bandits.problems import benchmark
from boolchaos.bandits.settings import HeldOutSettings
from boolchaos.bandits.study import Study, Tables
from boolchaos.bandits.tuning import geometric_grid
from boolchaos.chip.model import ChipModel
from boolchaos.chip.rule import POLICY
from boolchaos.core.progress import NOTICE
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table

_log = logging.getLogger(__name__)


def main(
    *,
    pool: Path,
    scaling: Path,
    curves: Path,
    tuning: Path,
    arms: tuple[int, ...],
    lanes: int,
    k_range: tuple[float, float],
    runs: int,
    plays: int,
    held_out: HeldOutSettings,
    seed: int,
    source: Source,
    threads: int,
) -> None:
    """Write the tables of the held-out test."""
    signals, ks = np.load(pool), geometric_grid(*k_range)
    if len(signals) < plays:
        _log.warning(
            "the pool has %d signals, so they repeat within a run of %d plays; raise chip.duration",
            *(len(signals), plays),
        )
    model, parts = ChipModel(signals, lanes), []
    for size in arms:
        study = Study(benchmark(size), runs, plays, plays, held_out, seed, threads)
        parts.append(study.test(POLICY, model, ks))
        k, regret = parts[-1].points["k", "regret"].row(0)
        _log.log(NOTICE, "%d arms: k = %g, and R_f = %.4g on fresh runs", size, k, regret)
        if len(ks) > 1 and k in (ks[0], ks[-1]):
            _log.warning("%d arms: the best k is at an end of chip.k_range", size)
    tables = Tables.stack(parts)
    write_table(tables.points, scaling, source)
    write_table(tables.curves, curves, source)
    write_table(tables.tuning, tuning, source)
