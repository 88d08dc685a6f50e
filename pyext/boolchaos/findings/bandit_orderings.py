"""Findings on which policy is ahead. An ordering is decided only if the data separate it."""

from collections.abc import Mapping, Sequence
from math import hypot, inf, log2

import polars as pl

from boolchaos.bandits.intervals import Estimate
from boolchaos.bandits.laws import Law
from boolchaos.bandits.problems import nearest
from boolchaos.core.source import Source
from boolchaos.core.wording import listed
from boolchaos.findings.bandit_words import estimate
from boolchaos.findings.model import Finding
from boolchaos.findings.paper import CITED_LAWS, PAPER_BASELINES, PAPER_POLICIES, PAPER_PROCEDURE

Laws = Mapping[tuple[str, str], Law]

_LOW_ENTROPY = 1.0  # bits
_TOO_FEW = "too few sizes reached N95"
_NOT_SEPARATED = "the data do not separate them"


def _ordering(holds: bool, certain: Sequence[bool | None], note: str, source: Source) -> Finding:
    """Return a finding on several comparisons. Each is True, False, or None if it is open."""
    finding = Finding(value=holds, source=source, note=note)
    return finding if all(certain) or False in certain else finding.undecided(_NOT_SEPARATED)


def _is_below(ours: Estimate, theirs: Estimate) -> bool | None:
    """Compare two independent exponents. Return None if their difference's interval includes 0."""
    if ours[2] is None or theirs[2] is None:
        return None
    if abs(theirs[0] - ours[0]) <= hypot(ours[2] - ours[0], theirs[2] - theirs[0]):
        return None
    return bool(ours[0] < theirs[0])


def below_baselines(laws: Laws, source: Source) -> Finding:
    """Return whether tug-of-war's N95 exponent is below those of the paper's baselines."""
    if any((policy, "n95") not in laws for policy in PAPER_POLICIES.values()):
        return Finding(value=None, source=source, note=_TOO_FEW)
    ours = laws[PAPER_PROCEDURE, "n95"].exponent
    others = [laws[policy, "n95"].exponent for policy in PAPER_BASELINES]
    note = f"{estimate(*ours)} against {listed(estimate(*other) for other in others)}"
    holds = all(ours[0] < other[0] for other in others)
    return _ordering(holds, [_is_below(ours, other) for other in others], note, source)


def below_cited(laws: Laws, source: Source) -> Finding:
    """Return whether that exponent is below the published ones, which are taken as exact."""
    if (PAPER_PROCEDURE, "n95") not in laws:
        return Finding(value=None, source=source, note=_TOO_FEW)
    ours = laws[PAPER_PROCEDURE, "n95"].exponent
    cited = [law["n95"][1] for law in CITED_LAWS.values()]
    note = f"{estimate(*ours)} against the published {listed(cited)}"
    certain = [_is_below(ours, (exponent, exponent, exponent)) for exponent in cited]
    return _ordering(ours[0] < min(cited), certain, note, source)


def _first_low_entropy(curve: pl.DataFrame, arms: int, runs: int) -> tuple[float, float, float]:
    """Return the first play with a low mean entropy, and bounds on it. Infinity means never.

    A run's entropy is between 0 and log₂(arms), which limits its variance for a given mean.
    """
    mean = pl.col("entropy")
    error = 1.96 * ((mean * (log2(arms) - mean)).clip(0) / runs).sqrt()
    play, earliest, latest = (
        min(curve.filter(entropy < _LOW_ENTROPY)["play"], default=inf)
        for entropy in (mean, mean - error, mean + error)
    )
    return play, earliest, latest


def entropy_drops_first(
    curves: pl.DataFrame, runs: int, wanted: Sequence[int], source: Source
) -> Finding:
    """Return whether tug-of-war's selection entropy is the first to be low, at each wanted size."""
    sizes = [set(curves.filter(policy=policy)["arms"]) for policy in PAPER_POLICIES.values()]
    holds, certain, notes = True, list[bool | None](), []
    for arms in nearest(wanted, set.intersection(*sizes)):
        ours, *others = found = [
            _first_low_entropy(curves.filter(policy=policy, arms=arms), arms, runs)
            for policy in PAPER_POLICIES.values()
        ]
        for play, earliest, latest in others:
            holds &= ours[0] < play
            certain.append(ours[2] < earliest or (False if latest < ours[1] else None))
        words = ["never" if play == inf else f"{play:,}" for play, _, _ in found]
        notes.append(f"{words[0]} against {listed(words[1:])} at {arms} arms")
    if not notes:
        return Finding(value=None, source=source, note="no size was played by all three policies")
    note = f"first play below {_LOW_ENTROPY:g} bit: {'; '.join(notes)}"
    return _ordering(holds, certain, note, source)
