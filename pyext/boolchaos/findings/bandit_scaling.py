"""Findings on how the policies scale, and on their entropy."""

from collections.abc import Iterator, Sequence
from math import inf

import polars as pl

from boolchaos.bandits.laws import MAX_FITTED_ARMS, Law
from boolchaos.bandits.problems import nearest
from boolchaos.core.source import Source
from boolchaos.findings.bandit_words import POLICIES, estimate, listed, span
from boolchaos.findings.model import Finding, Findings
from boolchaos.findings.paper import CITED_LAWS, CLAIMS

Laws = dict[tuple[str, str], Law]

_OTHER_KS = {"tow_own_runs": "on the sweep's own runs", "tow_paper_k": "with the paper's k"}
_KS = {"tow": "on fresh runs", **_OTHER_KS}
_BEYOND = {"n95": ("n95", "N95"), "regret": ("last_regret", "final regret")}
# A prediction interval that reaches beyond this factor either way would pass almost anything.
_VAGUE = 2
_LOW_ENTROPY = 1.0  # bits
_TOO_FEW = "too few sizes reached N95"


def _with_other_ks(laws: Laws, metric: str, part: str) -> list[str]:
    return [
        f"{getattr(laws[policy, metric], part)[0]:.2f} {how}"
        for policy, how in _OTHER_KS.items()
        if (policy, metric) in laws
    ]


def _law_claims(laws: Laws, source: Source) -> Iterator[tuple[str, Finding]]:
    for (policy, metric), law in laws.items():
        for part in ("prefactor", "exponent") if policy in POLICIES else ():
            value, low, high = getattr(law, part)
            note = f"{span(low, high)}, from {law.sizes[0]} to {law.sizes[-1]} arms"
            if policy == "tow":
                note = "; ".join([f"{note}, on fresh runs", *_with_other_ks(laws, metric, part)])
            origin = source if policy == "tow" else Source.COMPUTED
            yield f"{policy}_{metric}_{part}", Finding(value=value, source=origin, note=note)


def _below_baselines(laws: Laws, source: Source) -> Finding:
    if any((policy, "n95") not in laws for policy in POLICIES):
        return Finding(value=None, source=source, note=_TOO_FEW)
    ours, *others = (laws[policy, "n95"].exponent for policy in POLICIES)
    note = f"{estimate(*ours)} against {listed(estimate(*other) for other in others)}"
    below = all(ours[0] < other[0] for other in others)
    if below and not _is_clear(ours[2], [low for _, low, _ in others]):
        note += "; the intervals do not part them"
    return Finding(value=below, source=source, note=note)


def _is_clear(high: float | None, lows: Sequence[float | None]) -> bool:
    """Whether an interval that ends at `high` lies wholly under those that start at `lows`."""
    return high is not None and all(low is not None and high < low for low in lows)


def _below_cited(laws: Laws, source: Source) -> Finding:
    if ("tow", "n95") not in laws:
        return Finding(value=None, source=source, note=_TOO_FEW)
    ours, cited = laws["tow", "n95"].exponent, [law["n95"][1] for law in CITED_LAWS.values()]
    note = f"{estimate(*ours)} on fresh runs against the published {listed(cited)}"
    note = "; ".join([note, *_with_other_ks(laws, "n95", "exponent")])
    below = ours[0] < min(cited)
    if below and not _is_clear(ours[2], cited):
        note += "; the interval does not part them"
    return Finding(value=below, source=source, note=note)


def _entropy_drops_first(curves: pl.DataFrame, wanted: Sequence[int], source: Source) -> Finding:
    ours, theirs = (set(curves.filter(policy=policy)["arms"]) for policy in ("tow", "thompson"))
    low, firsts, notes = curves.filter(pl.col("entropy") < _LOW_ENTROPY), [], []
    for arms in nearest(wanted, ours & theirs):
        plays = [low.filter(policy=policy, arms=arms)["play"].to_list()[:1] for policy in POLICIES]
        firsts.append(bool(plays[0]) and all(plays[0] < other for other in plays[1:] if other))
        words = [f"{play[0]:,}" if play else "never" for play in plays]
        notes.append(f"{words[0]} against {listed(words[1:])} at {arms} arms")
    if not notes:
        return Finding(value=None, source=source, note="no size was played by all three")
    note = f"first play under {_LOW_ENTROPY:g} bit: {'; '.join(notes)}"
    return Finding(value=all(firsts), source=source, note=note)


def _race_remarks(points: pl.DataFrame) -> Iterator[str]:
    found = {(row["policy"], row["arms"]): row for row in points.iter_rows(named=True)}
    sizes = [arms for policy, arms in found if policy == "tow" and ("thompson", arms) in found]
    behind, unsure = [], []
    for arms in sizes:
        ours, *others = (found[policy, arms] for policy in POLICIES)
        if (ours["n95"] or inf) >= min(other["n95"] or inf for other in others):
            behind.append(arms)
        elif not _is_clear(ours["n95_high"], [other["n95_low"] or inf for other in others]):
            unsure.append(arms)
    if behind:
        yield f"Tug-of-war does not reach N95 before both baselines at {listed(behind)} arms."
    elif sizes:
        yield "Tug-of-war reaches N95 before both baselines at every size."
    if unsure:
        yield f"At {listed(unsure)} arms it leads, but its 95% interval overlaps a baseline's."


def _regret_remark(points: pl.DataFrame) -> Iterator[str]:
    """A fitted exponent hides how far single sizes lie from the paper's law."""
    prefactor, exponent = (CLAIMS[f"tow_regret_{part}"].value for part in ("prefactor", "exponent"))
    fitted = points.filter(
        pl.col("arms") <= MAX_FITTED_ARMS, pl.col("n95") <= pl.col("regret_play")
    )
    fitted = fitted.with_columns(ratio=pl.col("regret") / (prefactor * pl.col("arms") ** exponent))
    parts = []
    for policy, how in _KS.items():
        if len(ratios := fitted.filter(policy=policy)["ratio"].sort()):
            parts.append(f"{span(ratios[0], ratios[-1])} {how}")
    if parts:
        yield (
            f"Tug-of-war's R_f over the paper's law is {listed(parts)}. A run that locks on to a "
            "wrong arm costs as much at any size, so it lifts small sizes most and lowers the "
            "fitted exponent."
        )


def _left_out_remarks(points: pl.DataFrame) -> Iterator[str]:
    for policy, name in POLICIES.items():
        own = points.filter(policy=policy)
        if never := own.filter(pl.col("n95").is_null())["arms"].to_list():
            yield f"{name} never reached N95 at {listed(never)} arms, which its laws leave out."
        if late := own.filter(pl.col("n95") > pl.col("regret_play"))["arms"].to_list():
            yield (
                f"{name} had not reached N95 by play {own['regret_play'][0]:,} with "
                f"{listed(late)} arms, which the law of its R_f leaves out."
            )


def _against_law(law: Law, values: pl.DataFrame) -> str:
    """Whether the law predicts these rows of arms and value, and by how much it misses each."""
    parts, misses, vague = [], [], False
    for arms, value in values.iter_rows():
        expected, low, high = law.predict(arms)
        found = (
            "not reached, against"
            if value is None
            else f"{value:,.0f}, {value / expected:.2f} times"
        )
        parts.append(f"{arms} arms, {found} the law's {estimate(expected, low, high, ',.0f')}")
        if low is None or high is None or high > _VAGUE * expected:
            vague = True
        if value is None or not (low or 0) <= value <= (high or inf):
            misses.append(arms)
    verdict = "is too uncertain to test" if vague else "holds"
    if misses:
        verdict = f"fails at {listed(misses)} arms"
    return f"{verdict}, by its 95% prediction interval: {'; '.join(parts)}"


def _beyond_remarks(points: pl.DataFrame, laws: Laws) -> Iterator[str]:
    """Larger sizes are judged by the regret at their last play, as R_f comes too early for them."""
    for policy in ("tow", "tow_own_runs"):
        beyond = points.filter(pl.col("arms") > MAX_FITTED_ARMS, policy=policy)
        for metric, (column, name) in _BEYOND.items():
            if (policy, metric) in laws and not beyond.is_empty():
                yield (
                    f"Beyond {MAX_FITTED_ARMS} arms, {_KS[policy]}, the law of tug-of-war's "
                    f"{name} {_against_law(laws[policy, metric], beyond['arms', column])}."
                )


def scaling_findings(
    points: pl.DataFrame,
    laws: Laws,
    curves: pl.DataFrame,
    entropy_arms: Sequence[int],
    source: Source,
) -> Findings:
    """The claims on the laws and on entropy. Tug-of-war is the swept k on fresh runs."""
    claims = dict(_law_claims(laws, source))
    claims["smallest_exponent"] = _below_baselines(laws, source)
    claims["exponent_below_cited"] = _below_cited(laws, source)
    claims["entropy_drops_first"] = _entropy_drops_first(curves, entropy_arms, source)
    remarks = (
        *_race_remarks(points),
        *_regret_remark(points),
        *_left_out_remarks(points),
        *_beyond_remarks(points, laws),
    )
    return Findings(claims=claims, remarks=remarks)
