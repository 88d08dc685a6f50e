"""Findings on how the policies scale, and on their entropy."""

from collections.abc import Iterator, Sequence

import polars as pl

from boolchaos.bandits.laws import MOST_FITTED_ARMS, Law
from boolchaos.bandits.problems import nearest
from boolchaos.report.bandits.words import POLICIES, estimate, listed, span
from boolchaos.report.findings import Finding, Findings
from boolchaos.source import Source

Laws = dict[tuple[str, str], Law]

_OTHER_KS = {"tow_own_runs": "on the sweep's own runs", "tow_paper_k": "with the paper's k"}
_LOW_ENTROPY = 1.0  # bits


def _law_claims(laws: Laws, source: Source) -> Iterator[tuple[str, Finding]]:
    for (policy, metric), law in laws.items():
        for part in ("prefactor", "exponent") if policy in POLICIES else ():
            value, low, high = getattr(law, part)
            notes = [f"{span(low, high)}, from {law.sizes[0]} to {law.sizes[-1]} arms"]
            notes += [
                f"{getattr(laws[other, metric], part)[0]:.2f} {how}"
                for other, how in _OTHER_KS.items()
                if policy == "tow" and (other, metric) in laws
            ]
            origin = source if policy == "tow" else Source.COMPUTED
            yield (
                f"{policy}_{metric}_{part}",
                Finding(value=value, source=origin, note="; ".join(notes)),
            )


def _smallest_exponent(laws: Laws, source: Source) -> Finding:
    if any((policy, "n95") not in laws for policy in POLICIES):
        return Finding(value=None, source=source, note="too few sizes reached N95")
    ours, *others = (laws[policy, "n95"].slope for policy in POLICIES)
    note = (
        f"{ours:.2f} against {others[0]:.2f} and {others[1]:.2f} for the two baselines; the "
        "photonic systems were not run, and figure 4(c) shows their published laws"
    )
    return Finding(value=ours < min(others), source=source, note=note)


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


def _race_remark(points: pl.DataFrame) -> Iterator[str]:
    n95 = {(policy, arms): n for policy, arms, n in points["policy", "arms", "n95"].iter_rows()}
    sizes = [arms for policy, arms in n95 if policy == "tow" and ("thompson", arms) in n95]

    def leads(arms: int) -> bool:
        ours, *others = (n95[policy, arms] or float("inf") for policy in POLICIES)
        return bool(ours < min(others))

    if behind := [arms for arms in sizes if not leads(arms)]:
        yield f"Tug-of-war does not reach N95 before both baselines at {listed(behind)} arms."
    elif sizes:
        yield "Tug-of-war reaches N95 before both baselines at every size."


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


def _beyond_remarks(points: pl.DataFrame, laws: Laws) -> Iterator[str]:
    """Larger sizes are judged by the regret at their last play, as R_f comes too early for them."""
    beyond = points.filter(pl.col("arms") > MOST_FITTED_ARMS, policy="tow")
    for metric, column, name in (("n95", "n95", "N95"), ("regret", "last_regret", "final regret")):
        law = laws.get(("tow", metric))
        if law is None or len(law.sizes) < 3 or beyond.is_empty():
            continue
        parts, misses = [], []
        for arms, value in beyond["arms", column].iter_rows():
            expected, low, high = law.predict(arms)
            found = (
                "not reached, against"
                if value is None
                else f"{value:,.0f}, {value / expected:.2f} times"
            )
            parts.append(f"{arms} arms, {found} the law's {estimate(expected, low, high, ',.0f')}")
            if None in (value, low, high) or not low <= value <= high:
                misses.append(arms)
        verdict = f"fails at {listed(misses)} arms" if misses else "holds"
        yield (
            f"Beyond {MOST_FITTED_ARMS} arms the law of tug-of-war's {name} {verdict}, by its 95% "
            f"prediction interval: {'; '.join(parts)}."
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
    claims["smallest_exponent"] = _smallest_exponent(laws, source)
    claims["entropy_drops_first"] = _entropy_drops_first(curves, entropy_arms, source)
    remarks = (*_race_remark(points), *_left_out_remarks(points), *_beyond_remarks(points, laws))
    return Findings(claims=claims, remarks=remarks)
