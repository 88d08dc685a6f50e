"""Does the chaos matter? Tug-of-war with one thing changed at a time."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from boolchaos.bandits import rows
from boolchaos.bandits.bootstrap import interval, resample
from boolchaos.bandits.feed import Feed
from boolchaos.bandits.policies import tug_of_war
from boolchaos.bandits.problems import benchmark, with_best_moved
from boolchaos.bandits.result import BanditResult
from boolchaos.bandits.settings import ControlSettings, Omega
from boolchaos.bandits.sweep import sweep_k
from boolchaos.core.seeds import derive

RECORDED, SHUFFLED = "control_recorded", "control_shuffled"
GAUSSIAN, UNIFORM = "control_gaussian", "control_uniform"
BEST_MOVED, PRINTED_OMEGA = "control_best_moved", "control_printed_omega"

LABELS = {
    RECORDED: "recorded widths",
    SHUFFLED: "shuffled widths",
    GAUSSIAN: "Gaussian noise",
    UNIFORM: "uniform noise",
    BEST_MOVED: "best arm moved",
    PRINTED_OMEGA: "ω as printed",
}

# A control's metric over that of the recorded widths. No `arms` is the geometric mean over sizes.
RATIOS = rows.columns(policy=str, metric=str, arms=int, ratio=float, low=float, high=float)

Signals = NDArray[np.float32]
# By control, metric and arms: the value, followed by its resamples.
_Values = dict[tuple[str, str, int], NDArray[np.float64]]


class ControlTables(NamedTuple):
    """Rows of `rows.POINTS`, `rows.SWEEP` and `RATIOS`."""

    points: pl.DataFrame
    sweep: pl.DataFrame
    ratios: pl.DataFrame


def control_signals(recorded: Signals, seed: int) -> Iterator[tuple[str, Signals]]:
    """Each control and what feeds it. Noise has the length and spread of a recorded node."""
    rng = np.random.default_rng(seed)
    spread = float(np.sqrt(np.mean([node.var(dtype=np.float64) for node in recorded.T])))
    yield RECORDED, recorded
    yield SHUFFLED, rng.permuted(recorded, axis=0)
    yield GAUSSIAN, rng.standard_normal(recorded.shape, np.float32) * spread
    yield UNIFORM, (rng.random(recorded.shape, np.float32) - 0.5) * (12**0.5 * spread)
    yield BEST_MOVED, recorded
    yield PRINTED_OMEGA, recorded


def _ratios(values: _Values, sizes: list[int]) -> pl.DataFrame:
    found: list[tuple[object, ...]] = []
    for control in list(LABELS)[1:] if sizes else []:
        for metric in ("regret", "n95"):
            with np.errstate(divide="ignore", invalid="ignore"):
                each = [values[control, metric, m] / values[RECORDED, metric, m] for m in sizes]
                overall = np.exp(np.mean(np.log(each), axis=0))
            for arms, ratio in zip([*sizes, None], [*each, overall], strict=True):
                known = (ratio[0], *interval(ratio[1:])) if 0 < ratio[0] < np.inf else (None,) * 3
                found.append((control, metric, arms, *known))
    return pl.DataFrame(found, RATIOS, orient="row")


def play_controls(
    feed: Feed, sizes: list[int], settings: ControlSettings, omega: Omega, seed: int, threads: int
) -> ControlTables:
    """All controls of a size meet the same rewards and resamples, so their ratios are paired."""

    def play(control: str, signals: Signals, runs: int, luck: int, k: float) -> BanditResult:
        arms = signals.shape[1]
        problem = benchmark(arms)
        if control == BEST_MOVED:
            problem = with_best_moved(problem, runs, luck)
        rule: Omega = "difference" if control == PRINTED_OMEGA else omega
        return tug_of_war(signals, problem, k, feed.horizon(arms), runs, luck, threads, omega=rule)

    points, sweeps, values, ks = [], [], {}, {}
    for arms in sizes:
        noise, tuning, fresh, shuffle = (
            derive(seed, "bandit controls", use, arms)
            for use in ("noise", "sweep", "fresh", "bootstrap")
        )
        for control, signals in control_signals(feed.signals(arms), noise):
            # The moved arm keeps the k of the recorded widths, so that only its place differs.
            if control != BEST_MOVED:
                tune = partial(play, control, signals, settings.tuning_runs, tuning)
                ks[control], sweep = sweep_k(
                    control, arms, tune, settings.k.values, settings.smoothing
                )
                sweeps.append(sweep)
            k = ks.get(control, ks[RECORDED])
            result = play(control, signals, settings.runs, fresh, k)
            resamples = resample(result, feed.plays, shuffle)
            points.append(rows.point(control, result, resamples, feed.plays, k))
            values[control, "n95", arms] = np.r_[result.n95 or np.inf, resamples.n95]
            values[control, "regret", arms] = np.r_[result.regret[feed.plays - 1], resamples.regret]
    return ControlTables(
        rows.stack(points, rows.POINTS), rows.stack(sweeps, rows.SWEEP), _ratios(values, sizes)
    )
