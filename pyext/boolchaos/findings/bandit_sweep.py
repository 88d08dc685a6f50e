"""Findings of the sweep over the bias coefficient k."""

from collections.abc import Collection, Iterator

import polars as pl

from boolchaos.bandits.feed import Feed
from boolchaos.bandits.settings import BanditSettings, Omega
from boolchaos.bandits.sweep import Tables
from boolchaos.core.source import Source
from boolchaos.findings.bandit_words import estimate, listed
from boolchaos.findings.model import Finding, Findings

# A k counts as nearly the best if its regret is within this factor of the minimum.
_NEAR_BEST = 1.1
_OMEGA_REMARKS = {
    "sum": "ω is the sum of the two highest estimates; the paper prints their difference.",
    "difference": "ω is the difference of the two highest estimates, as the paper prints it.",
}


def _best_k(sweep: pl.DataFrame, source: Source) -> Finding:
    best = sweep.filter("best").row(0, named=True)
    if not best["converged"]:
        return Finding(value=None, source=source, note="no k converged")
    near = sweep.filter("converged", pl.col("last_regret") <= _NEAR_BEST * best["last_regret"])["k"]
    note = (
        f"the regret is within 10% of the minimum for {len(near)} of the values tried, "
        f"from {near[0]:g} to {near[-1]:g}"
    )
    return Finding(value=best["k"], source=source, note=note)


def _sweep_remarks(sweep: pl.DataFrame) -> Iterator[str]:
    at_end = (pl.col("k") == pl.col("k").min().over("arms")) | (
        pl.col("k") == pl.col("k").max().over("arms")
    )
    if failed := sweep.filter("best", ~pl.col("converged"))["arms"].to_list():
        yield (
            f"No k reached a CDR of 0.95 by the last play at {listed(failed)} arms, so the k "
            "with the lowest regret is used."
        )
    if edges := sweep.filter("best", at_end)["arms"].to_list():
        yield (
            f"At {listed(edges)} arms the best k is at an end of the range tried, so a better one "
            "may lie outside it (bandit.sweep)."
        )


def _overlap_remark(tables: Tables, feed: Feed) -> Iterator[str]:
    arms, runs = tables.points.select("arms", "runs").row(-1)
    rows, horizon = feed.rows(arms), feed.horizon(arms)
    if runs * horizon > rows:
        yield (
            f"Run windows overlap: at {arms} arms, {runs:,} runs of {horizon:,} plays share a "
            f"record of {rows:,} widths per node. Each run has its own rewards, and intervals "
            "treat the runs as independent."
        )


def _selection_remarks(points: pl.DataFrame) -> Iterator[str]:
    fresh, own = (points.filter(policy=policy) for policy in ("tow", "tow_own_runs"))
    if (own["regret"] > 0).all():
        ratios = (fresh["regret"] / own["regret"]).sort()
        yield (
            f"On fresh runs, the regret of the best k is {ratios[0]:.2f} to {ratios[-1]:.2f} times "
            "its regret on the runs that were used to choose it. The paper reports the latter."
        )
    if not (unsettled := fresh.filter(pl.col("last_cdr") < 1)).is_empty():
        counts = [
            f"{round((1 - cdr) * runs)} at {arms} arms"
            for arms, cdr, runs in unsettled.select("arms", "last_cdr", "runs").iter_rows()
        ]
        yield (
            f"Of the {fresh['runs'][0]:,} fresh runs with the best k, the number that end on a "
            f"wrong arm is {listed(counts)}. A run that locks on to a wrong arm adds regret at "
            "every play."
        )


def sweep_findings(
    tables: Tables, feed: Feed, with_paper_k: Collection[int], omega: Omega, source: Source
) -> Findings:
    """Return the findings on the best k of each size and on the final CDR."""
    if not feed.sizes:
        return Findings(claims={}, remarks=feed.left_out)
    claims = {
        f"best_k_{arms}": _best_k(tables.sweep.filter(arms=arms), source)
        for arms in feed.sizes
        if arms in BanditSettings().paper_k
    }
    worst = tables.points.filter(policy="tow_paper_k").sort("last_cdr", "arms").row(0, named=True)
    whose = "the paper's" if worst["arms"] in with_paper_k else "the best"
    note = (
        f"at {worst['arms']} arms, play {worst['last_play']:,}, on fresh runs with {whose} "
        f"k, {worst['k']:g}"
    )
    claims["final_cdr"] = Finding(value=worst["last_cdr"], source=source, note=note)
    remarks = [
        _OMEGA_REMARKS[omega],
        *feed.left_out,
        *_overlap_remark(tables, feed),
        *_selection_remarks(tables.points),
        *_sweep_remarks(tables.sweep),
    ]
    if swept := [arms for arms in feed.sizes if arms not in with_paper_k]:
        remarks.append(f"The paper has no k for {listed(swept)} arms, so the best k is used.")
    return Findings(claims=claims, remarks=tuple(remarks))


def own_findings(tables: Tables, feed: Feed) -> Findings:
    """Return remarks on how tug-of-war performed on the user's own problem."""
    remarks = list(feed.left_out)
    for row in tables.points.filter(policy="tow").iter_rows(named=True):
        n95, regret = (
            estimate(row[metric], row[f"{metric}_low"], row[f"{metric}_high"], form)
            for metric, form in (("n95", ",.0f"), ("regret", ",.1f"))
        )
        remarks.append(
            f"On your {row['arms']} arms the best k is {row['k']:g}. On fresh runs its N95 is "
            f"{n95} and its regret at play {row['regret_play']:,} is {regret}."
        )
        remarks += [*_overlap_remark(tables, feed), *_sweep_remarks(tables.sweep)]
    return Findings(claims={}, remarks=tuple(remarks))
