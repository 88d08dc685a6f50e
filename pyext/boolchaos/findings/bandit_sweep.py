"""Findings of the sweep over the bias coefficient k."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import polars as pl

from boolchaos.bandits.feed import Feed
from boolchaos.bandits.laws import MAX_FITTED_ARMS
from boolchaos.bandits.repeats import Repeats, Scatter
from boolchaos.bandits.settings import Omega
from boolchaos.bandits.study import Tables
from boolchaos.core.source import Source
from boolchaos.core.wording import listed
from boolchaos.findings.bandit_design import if_comparable, shortfalls
from boolchaos.findings.bandit_words import at_an_end, estimate
from boolchaos.findings.model import Finding, Findings
from boolchaos.findings.paper import CLAIMS, PAPER_ARMS

_OMEGA_REMARKS = {
    "sum": "ω is the sum of the two highest estimates; the paper prints their difference.",
    "difference": "ω is the difference of the two highest estimates, as the paper prints it.",
}


def scatter_finding(value: float, scatter: Scatter, stated: float, source: Source) -> Finding:
    """Return an outcome of the paper's procedure, with the range that its repeats give.

    The range is only an estimate, and ten claims are judged by it. So if the paper's `stated` value
    is outside it, but some repeat reaches that value, the finding is inconclusive.
    """
    low, high = scatter.central_range
    low, high = min(low, value), max(high, value)
    finding = Finding(value=value, low=low, high=high, source=source)
    if not low <= stated <= high and scatter.reaches(stated):
        return finding.undecided("few repeats reach the paper's value")
    return finding


def _best_k(sweep: pl.DataFrame, scatter: Scatter, stated: float, source: Source) -> Finding:
    best = sweep.filter("best").row(0, named=True)
    if not best["converged"]:
        return Finding(value=None, source=source, note="no k converged")
    finding = scatter_finding(best["k"], scatter, stated, source)
    if stated not in sweep["k"]:
        return finding.undecided("the sweep did not try the paper's k")
    return finding


def _final_cdr(own: pl.DataFrame, repeats: Mapping[int, Repeats], source: Source) -> Finding:
    worst = own.sort("last_cdr", "arms").row(0, named=True)
    # The sizes are independent, so any pairing of their repeats is a repeat of the whole study.
    each_size = [repeats[arms].last_cdr for arms in own["arms"]]
    lowest = Scatter(*(np.min(outcomes, axis=0) for outcomes in zip(*each_size, strict=True)))
    finding = scatter_finding(worst["last_cdr"], lowest, CLAIMS["final_cdr"].value, source)
    if worst["last_cdr"] < 1:
        note = "; ".join(filter(None, [finding.note, f"lowest at {worst['arms']} arms"]))
        finding = finding.model_copy(update={"note": note})
    return if_comparable(finding, own, all_sizes=True)


def _sweep_remarks(sweep: pl.DataFrame) -> Iterator[str]:
    if failed := sweep.filter("best", ~pl.col("converged"))["arms"].to_list():
        yield (
            f"No k reached a CDR of 0.95 by the last play at {listed(failed)} arms, so the k "
            "with the lowest regret is used."
        )
    if edges := at_an_end(sweep, "k"):
        yield (
            f"At {listed(edges)} arms the best k of the sweep is at an end of its range, so a "
            "better one may lie outside it (bandit.sweep)."
        )


def _overlap_remark(tables: Tables, feed: Feed) -> Iterator[str]:
    arms, runs = tables.points.filter(policy="tow_own_runs").select("arms", "runs").row(-1)
    rows, horizon = feed.rows(arms), feed.horizon(arms)
    if runs * horizon > rows:
        yield (
            f"Run windows overlap: at {arms} arms, {runs:,} runs of {horizon:,} plays share a "
            f"record of {rows:,} widths per node. Fresh runs use the same record. Each run has its "
            "own rewards, and the intervals do not include the variation between records."
        )


def sweep_findings(
    tables: Tables,
    repeats: Mapping[int, Repeats],
    feed: Feed,
    with_paper_k: Collection[int],
    omega: Omega,
    source: Source,
) -> Findings:
    """Return the findings on the best k of each size and on the final CDR."""
    own = tables.points.filter(policy="tow_own_runs")
    if not feed.sizes:
        return Findings(claims={}, remarks=feed.left_out, shortfalls=shortfalls(own))
    claims = {}
    for arms in feed.sizes:
        if arms in PAPER_ARMS:
            key, sweep = f"best_k_{arms}", tables.sweep.filter(arms=arms)
            finding = _best_k(sweep, repeats[arms].best_k, CLAIMS[key].value, source)
            claims[key] = if_comparable(finding, own, all_sizes=False)
    if len(claimed := own.filter(pl.col("arms") <= MAX_FITTED_ARMS)):
        claims["final_cdr"] = _final_cdr(claimed, repeats, source)
    remarks = [
        _OMEGA_REMARKS[omega],
        *feed.left_out,
        *_overlap_remark(tables, feed),
        *_sweep_remarks(tables.sweep),
    ]
    if swept := [arms for arms in feed.sizes if arms not in with_paper_k]:
        remarks.append(f"The paper has no k for {listed(swept)} arms, so the best k is used.")
    return Findings(claims=claims, remarks=tuple(remarks), shortfalls=shortfalls(own))


def own_findings(tables: Tables, feed: Feed) -> Findings:
    """Return remarks on how tug-of-war performed on the user's own problem."""
    remarks = list(feed.left_out)
    for row in tables.points.filter(policy="tow").iter_rows(named=True):
        n95, regret = (
            estimate(row[metric], row[f"{metric}_low"], row[f"{metric}_high"], form)
            for metric, form in (("n95", ",.0f"), ("regret", ",.1f"))
        )
        remarks.append(
            f"On your {row['arms']} arms the tuned k is {row['k']:g}. On fresh runs its N95 is "
            f"{n95} and its regret at play {row['regret_play']:,} is {regret}."
        )
        remarks += [*_overlap_remark(tables, feed), *_sweep_remarks(tables.sweep)]
    return Findings(claims={}, remarks=tuple(remarks))
