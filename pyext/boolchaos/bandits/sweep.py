"""Study tug-of-war on one problem: by the paper's procedure, and then by a held-out test."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import polars as pl

from boolchaos.bandits import rows
from boolchaos.bandits.players import TugOfWarPlayer
from boolchaos.bandits.repeats import Repeats, best_index, repeat_procedure
from boolchaos.bandits.study import Study, Tables
from boolchaos.bandits.summary import Summary
from boolchaos.bandits.tuning import GRID_RATIO, geometric_grid
from boolchaos.core.seeds import derive

# The pool for the repeats is sized as in `Study.runs_for`, up to a multiple of the sweep's runs.
_POOL_EFFORT = 2
_MAX_POOL_FACTOR = 10
_CHECKED_POOL_FACTOR = 4


def _repeats(
    study: Study,
    player: TugOfWarPlayer,
    ks: Sequence[float],
    pool: list[Summary],
    given_ks: Collection[float],
) -> Repeats:
    """Add runs to the pool, and repeat the procedure on it.

    A small pool can miss the lock-ons that would make a lower k the best. So if no repeat reaches
    one of `given_ks`, the pool is enlarged to check that.
    """
    first = min(study.runs_for(_POOL_EFFORT, study.runs), _MAX_POOL_FACTOR * study.runs)
    for runs in sorted({first, max(first, _CHECKED_POOL_FACTOR * study.runs)}):
        if runs > pool[0].runs:
            extra = study.batch(runs - pool[0].runs, derive(study.seed_for("pool"), runs))
            parts = zip(pool, player.summarise(extra, ks, groups=1), strict=True)
            pool = [Summary.join(pair) for pair in parts]
        repeats = repeat_procedure(ks, pool, study.runs, study.seed_for("repeats"))
        if all(repeats.best_k.reaches(k) for k in given_ks if k in ks):
            break
    return repeats


def papers_procedure(
    study: Study, player: TugOfWarPlayer, ks: Sequence[float], given_ks: Collection[float] = ()
) -> tuple[Tables, Repeats]:
    """Try every k on the same runs, and report the best k on those runs.

    `given_ks` are the values that will be compared with the scatter of the best k.
    """
    batch = study.batch(study.runs, study.seed_for("sweep"))
    summaries = player.summarise(batch, ks, groups=1)
    best = ks[best_index(summaries)]
    repeats = _repeats(study, player, ks, summaries, given_ks)
    shares = [np.mean(repeats.best_k.repeats == k) for k in ks]
    sweep = rows.sweep("tow", "k", dict(zip(ks, summaries, strict=True)), best)
    result = player.play(batch, best)
    summary = Summary.of(result, study.regret_play)
    tables = Tables(
        points=study.point("tow_own_runs", player, batch, best, summary),
        curves=rows.curves("tow_own_runs", result),
        sweep=sweep.with_columns(best_share=pl.Series(shares)),
    )
    return tables, repeats


def study_tug_of_war(
    study: Study, player: TugOfWarPlayer, ks: Sequence[float], given: Mapping[str, float | None]
) -> tuple[Tables, Repeats]:
    """Return the results of both procedures, and the scatter of the paper's procedure.

    `given` maps further policy names to values of k, which are evaluated on the fresh runs. None
    stands for the best k of the sweep.
    """
    own, repeats = papers_procedure(study, player, ks, [k for k in given.values() if k])
    sweep_k: float = own.points["k"].item()
    named = {name: sweep_k if k is None else k for name, k in given.items()}
    # The best k can be at an end of the paper's range, so the tuning goes one step beyond each.
    grid = geometric_grid(ks[0] / GRID_RATIO, ks[-1] * GRID_RATIO)
    held_out = study.test("tow", player, grid, {"tow_sweep_k": sweep_k, **named})
    curves = [Tables(curves=study.curves(name, player, k)) for name, k in named.items()]
    return Tables.stack([held_out, own, *curves]), repeats
