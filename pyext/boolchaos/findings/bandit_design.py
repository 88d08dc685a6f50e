"""Decide whether a bandit study is enough like the paper's to test its claims."""

from collections.abc import Collection

import polars as pl

from boolchaos.findings.model import Finding
from boolchaos.findings.paper import PAPER_ARMS, PAPER_PLAYS, PAPER_RUNS

# The numbers of runs, plays and arms must be within this factor of the paper's.
_MAX_FACTOR = 2


def _runs_and_plays(points: pl.DataFrame) -> list[tuple[int, int, str]]:
    runs, plays = points["runs"][0], points["regret_play"][0]
    return [
        (runs, PAPER_RUNS, f"{runs:,} bandit runs instead of {PAPER_RUNS:,}"),
        (plays, PAPER_PLAYS, f"{plays:,} plays instead of {PAPER_PLAYS:,}"),
    ]


def _too_few_arms(sizes: Collection[int]) -> list[str]:
    if _MAX_FACTOR * max(sizes) >= PAPER_ARMS[-1]:
        return []
    return [f"at most {max(sizes):,} arms instead of {PAPER_ARMS[-1]:,}"]


def shortfalls(points: pl.DataFrame) -> tuple[str, ...]:
    """Name what is less than half of the paper's, given the rows of the paper's procedure."""
    if points.is_empty():
        return ("too few nodes or pulses to play tug-of-war",)
    short = [
        words for ours, theirs, words in _runs_and_plays(points) if _MAX_FACTOR * ours < theirs
    ]
    return (*_too_few_arms(points["arms"].to_list()), *short)


def if_long_enough(finding: Finding, points: pl.DataFrame) -> Finding:
    """Make a finding inconclusive if its runs are less than half as long as the paper's."""
    _, (ours, theirs, words) = _runs_and_plays(points)
    return finding.undecided(words) if _MAX_FACTOR * ours < theirs else finding


def if_comparable(finding: Finding, points: pl.DataFrame, *, all_sizes: bool) -> Finding:
    """Make a finding inconclusive if the rows of its policy are not comparable with the paper's.

    More runs or plays are not comparable either, because they change the best k and R_f. With
    `all_sizes`, the claim also depends on the range of sizes.
    """
    reasons = [
        words
        for ours, theirs, words in _runs_and_plays(points)
        if not theirs / _MAX_FACTOR <= ours <= theirs * _MAX_FACTOR
    ]
    if all_sizes:
        sizes = points["arms"].to_list()
        reasons += _too_few_arms(sizes)
        if min(sizes) > _MAX_FACTOR * PAPER_ARMS[0]:
            reasons.append(f"at least {min(sizes):,} arms instead of {PAPER_ARMS[0]}")
    return finding.undecided(reasons[0]) if reasons and finding.value is not None else finding
