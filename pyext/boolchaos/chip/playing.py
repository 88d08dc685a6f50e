"""Let a board play whole runs, and store them as the tables of the bandit study."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from boolchaos.bandits import rows
from boolchaos.bandits.intervals import resample
from boolchaos.bandits.problems import nearest
from boolchaos.bandits.result import from_choices
from boolchaos.bandits.summary import Summary
from boolchaos.chip.link import ChipLink, Run
from boolchaos.chip.rule import POLICY, reward_seeds, step_of, thresholds_of
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive
from boolchaos.core.source import Source
from boolchaos.core.storage import atomic
from boolchaos.core.tables import write_table
from boolchaos.errors import InputError


@dataclass
class Series:
    """The runs of one problem. `played` grows run by run, so that a fault loses none of them."""

    probabilities: NDArray[np.float64]
    k: float
    runs: int
    plays: int
    seed: int
    played: list[Run] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.thresholds = thresholds_of(self.probabilities)
        self.arms = len(self.thresholds)
        self.step = step_of(self.k, self.arms)
        self.reward_seeds = reward_seeds(derive(self.seed, "chip", self.arms), self.runs)

    def play(self, link: ChipLink) -> None:
        """Load the problem, and play every run."""
        link.load_thresholds(self.thresholds)
        for seed in track(self.reward_seeds, f"runs with {self.arms} arms"):
            self.played.append(link.play_run(self.arms, self.step, self.plays, seed))

    def details(self, clock_rate: int) -> dict[str, Any]:
        """Return what the tables do not say of the runs. The chip itself counted the cycles."""
        return {
            "arms": self.arms,
            "k": self.k,
            "step": self.step,
            "runs": len(self.played),
            "cycles_per_decision": self.played[-1].cycles,
            "decisions_per_second": clock_rate / self.played[-1].cycles,
            "runs_with_halved_counts": sum(run.halved for run in self.played),
        }


def tuned_ks(table: Path, sizes: list[int]) -> list[float]:
    """Return the k of the nearest size in the model's table, for each of `sizes`."""
    if not table.is_file():
        raise InputError(f"{table} does not exist; give --k, or tune k with `boolchaos run chip`")
    try:
        found = pl.read_csv(table.read_bytes(), columns=["arms", "k"])
        ks = {int(arms): float(k) for arms, k in found.select("arms", "k").iter_rows() if arms > 1}
    except (pl.exceptions.PolarsError, ValueError, TypeError):
        ks = {}
    if not ks:
        raise InputError(
            f"{table}: damaged, or saved in another form than boolchaos wrote; give --k, or delete "
            "it and run `boolchaos run chip`"
        )
    return [ks[nearest([size], ks)[0]] for size in sizes]


def write_choices(series: Series, folder: Path) -> Path:
    """Write every choice of the runs, with what is needed to recompute their rewards."""
    path = folder / f"choices-{series.arms}.npz"
    with atomic(path) as scratch:
        np.savez_compressed(
            scratch,
            version=1,
            choices=np.stack([run.choices for run in series.played]),
            probabilities=series.probabilities,
            reward_seeds=series.reward_seeds[: len(series.played)],
        )
    return path


def write_tables(all_series: list[Series], folder: Path) -> list[Path]:
    """Write `scaling.csv` and `curves.csv`, and return their paths."""
    points, curves = [], []
    for series in all_series:
        choices = np.stack([run.choices for run in series.played])
        result = from_choices(choices, series.probabilities[None])
        summary = Summary.of(result, series.plays)
        resamples = resample(summary, derive(series.seed, "bootstrap"))
        points.append(rows.point(POLICY, summary, resamples, k=series.k))
        curves.append(rows.curves(POLICY, result))
    paths = [folder / "scaling.csv", folder / "curves.csv"]
    for parts, path in zip((points, curves), paths, strict=True):
        write_table(pl.concat(parts), path, Source.LAB)
    return paths
