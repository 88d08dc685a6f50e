"""Play the baseline policies on the benchmark problem, or on given win probabilities."""

from pathlib import Path

import numpy as np

from boolchaos.bandits.baselines import play_baselines
from boolchaos.bandits.problems import benchmark
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table


def main(
    *,
    points: Path,
    curves: Path,
    plays: int,
    runs: int,
    seed: int,
    threads: int,
    arms: tuple[int, ...] = (),
    probabilities: tuple[float, ...] = (),
) -> None:
    problems = [np.array(probabilities)] if probabilities else [benchmark(size) for size in arms]
    tables = play_baselines(problems, plays, runs, seed, threads)
    for table, path in zip(tables, (points, curves), strict=True):
        write_table(table, path, Source.COMPUTED)
