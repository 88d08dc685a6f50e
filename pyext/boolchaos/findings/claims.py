"""Compare our findings with the paper's claims, and give each claim a verdict."""

from collections.abc import Iterable, Mapping
from typing import assert_never

import polars as pl

from boolchaos.core.source import Source
from boolchaos.findings.model import Finding, Findings
from boolchaos.findings.paper import CLAIMS, Claim

_COLUMNS = {
    "id": pl.String,
    "claim": pl.String,
    "paper": pl.Float64,
    "measured": pl.Float64,
    "unit": pl.String,
    "tolerance": pl.String,
    "source": pl.String,
    "verdict": pl.String,
    "note": pl.String,
    "low": pl.Float64,
    "high": pl.Float64,
}
_ROUNDING = 1e-9  # Allows for floating-point error, so that 0.25 is within 0.1 of 0.15.


def accepted(claim: Claim) -> tuple[float, float, str]:
    """Return the lowest and highest values that agree with a claim, and the tolerance in words."""
    value, tolerance = claim.value, claim.tolerance
    match claim.test:
        case "relative":
            return value * (1 - tolerance), value * (1 + tolerance), f"within {tolerance:.0%}"
        case "absolute":
            words = f"within {tolerance:g}" if tolerance else "equal"
            return value - tolerance, value + tolerance, words
        case "factor":
            return value / tolerance, value * tolerance, f"within a factor of {tolerance:g}"
        case "at most":
            return -float("inf"), value, "at most"
        case "at least":
            return value, float("inf"), "at least"
        case "scatter":
            return value, value, "within the procedure's 95% range"
        case _:
            assert_never(claim.test)


def verdict(claim: Claim, finding: Finding) -> str | None:
    """Return the verdict on a claim, or None if the run did not test it.

    A claim agrees if the finding's whole interval is within the tolerance, and differs if none of
    it is.
    """
    if not finding.judged:
        return None if finding.value is None else "not judged"
    on_twin = claim.on_twin if finding.source.is_simulated else None
    if on_twin == "needs hardware":
        return on_twin
    if finding.inconclusive:
        return "inconclusive"
    if finding.interval is None:
        return "differs" if finding.contradicts else None
    low, high = finding.interval
    least, most, _ = accepted(claim)
    least, most = least - _ROUNDING, most + _ROUNDING
    if not (low <= most and least <= high):
        return "differs"
    if claim.test != "scatter" and not (least <= low and high <= most):
        return "inconclusive"
    return "agrees" if on_twin is None else on_twin


def gather(
    findings: Iterable[Findings], source: Source, not_judged: Mapping[str, str] | None = None
) -> dict[str, Finding]:
    """Return a finding for every claim, in the paper's order. An untested claim has no value.

    `not_judged` holds the reason for each claim that does not apply to this run's circuit.
    """
    found = {key: finding for one in findings for key, finding in one.claims.items()}
    if unknown := found.keys() - CLAIMS.keys():
        raise ValueError(f"findings name claims that the paper does not make: {sorted(unknown)}")
    found = {key: found.get(key, Finding(value=None, source=source)) for key in CLAIMS}
    return found | {key: found[key].not_judged(why) for key, why in (not_judged or {}).items()}


def claims_table(found: dict[str, Finding]) -> pl.DataFrame:
    """Return a table with one row for each claim that has a verdict."""
    rows = []
    for key, ours in found.items():
        claim = CLAIMS[key]
        if judged := verdict(claim, ours):
            numbers = (claim.value, ours.value, claim.unit or None, accepted(claim)[2])
            outcome = (ours.source.value, judged, ours.note or None, ours.low, ours.high)
            rows.append((key, claim.text, *numbers, *outcome))
    return pl.DataFrame(rows, schema=_COLUMNS, orient="row")
