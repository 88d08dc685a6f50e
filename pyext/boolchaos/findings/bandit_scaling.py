"""Findings on how the policies scale with the number of arms, and on their selection entropy."""

from collections.abc import Iterator, Sequence
from math import inf

import polars as pl

from boolchaos.bandits.laws import MAX_FITTED_ARMS, Law
from boolchaos.bandits.problems import nearest
from boolchaos.core.source import Source
from boolchaos.findings.bandit_words import estimate, listed, span
from boolchaos.findings.model import Finding, Findings
from boolchaos.findings.paper import CITED_LAWS, CLAIMS, PAPER_BASELINES, PAPER_POLICIES
from boolchaos.findings.policy_looks import LOOKS

Laws = dict[tuple[str, str], Law]

_OTHER_VARIANTS = {"tow_own_runs": "on the sweep's own runs", "tow_paper_k": "with the paper's k"}
_TOW_VARIANTS = {"tow": "on fresh runs", **_OTHER_VARIANTS}
_EXTRAPOLATED = {"n95": ("n95", "N95"), "regret": ("last_regret", "final regret")}
# A prediction interval wider than this factor in each direction would accept almost any value.
_MAX_INTERVAL_FACTOR = 2
_LOW_ENTROPY = 1.0  # bits
_TOO_FEW = "too few sizes reached N95"


def _other_variants(laws: Laws, metric: str, part: str) -> list[str]:
    return [
        f"{getattr(laws[policy, metric], part)[0]:.2f} {how}"
        for policy, how in _OTHER_VARIANTS.items()
        if (policy, metric) in laws
    ]


def _law_claims(laws: Laws, source: Source) -> Iterator[tuple[str, Finding]]:
    for (policy, metric), law in laws.items():
        if policy not in PAPER_POLICIES:
            continue
        for part in ("prefactor", "exponent"):
            value, low, high = getattr(law, part)
            note = f"{span(low, high)}, from {law.sizes[0]} to {law.sizes[-1]} arms"
            if policy == "tow":
                note = "; ".join([f"{note}, on fresh runs", *_other_variants(laws, metric, part)])
            origin = source if policy == "tow" else Source.COMPUTED
            yield f"{policy}_{metric}_{part}", Finding(value=value, source=origin, note=note)


def _below_baselines(laws: Laws, source: Source) -> Finding:
    if any((policy, "n95") not in laws for policy in PAPER_POLICIES):
        return Finding(value=None, source=source, note=_TOO_FEW)
    ours = laws["tow", "n95"].exponent
    others = [laws[policy, "n95"].exponent for policy in PAPER_BASELINES]
    note = f"{estimate(*ours)} against {listed(estimate(*other) for other in others)}"
    below = all(ours[0] < other[0] for other in others)
    if below and not _is_separated(ours[2], [low for _, low, _ in others]):
        note += "; the intervals do not separate them"
    return Finding(value=below, source=source, note=note)


def _is_separated(high: float | None, lows: Sequence[float | None]) -> bool:
    """Return whether the upper bound `high` is below all of the lower bounds `lows`."""
    return high is not None and all(low is not None and high < low for low in lows)


def _below_cited(laws: Laws, source: Source) -> Finding:
    if ("tow", "n95") not in laws:
        return Finding(value=None, source=source, note=_TOO_FEW)
    ours, cited = laws["tow", "n95"].exponent, [law["n95"][1] for law in CITED_LAWS.values()]
    note = f"{estimate(*ours)} on fresh runs against the published {listed(cited)}"
    note = "; ".join([note, *_other_variants(laws, "n95", "exponent")])
    below = ours[0] < min(cited)
    if below and not _is_separated(ours[2], cited):
        note += "; the interval does not separate them"
    return Finding(value=below, source=source, note=note)


def _or_never(play: int | None) -> float:
    """Return `play`, or infinity for an event that never happened, so that it compares as last."""
    return inf if play is None else play


def _first_low_entropy(curves: pl.DataFrame, policy: str, arms: int) -> int | None:
    """Return the first play at which the selection entropy is low, or None if it never is."""
    plays = curves.filter(pl.col("entropy") < _LOW_ENTROPY, policy=policy, arms=arms)["play"]
    return None if plays.is_empty() else int(plays[0])


def _entropy_drops_first(curves: pl.DataFrame, wanted: Sequence[int], source: Source) -> Finding:
    tow_sizes = set(curves.filter(policy="tow")["arms"])
    baseline_sizes = set(curves.filter(policy="thompson")["arms"])
    is_first, notes = [], []
    for arms in nearest(wanted, tow_sizes & baseline_sizes):
        ours = _first_low_entropy(curves, "tow", arms)
        others = [_first_low_entropy(curves, policy, arms) for policy in PAPER_BASELINES]
        is_first.append(_or_never(ours) < min(map(_or_never, others)))
        words = ["never" if play is None else f"{play:,}" for play in (ours, *others)]
        notes.append(f"{words[0]} against {listed(words[1:])} at {arms} arms")
    if not notes:
        return Finding(value=None, source=source, note="no size was played by all three policies")
    note = f"first play below {_LOW_ENTROPY:g} bit: {'; '.join(notes)}"
    return Finding(value=all(is_first), source=source, note=note)


def _n95_order_remarks(points: pl.DataFrame) -> Iterator[str]:
    found = {(row["policy"], row["arms"]): row for row in points.iter_rows(named=True)}
    sizes = [arms for policy, arms in found if policy == "tow" and ("thompson", arms) in found]
    behind, unsure = [], []
    for arms in sizes:
        ours = found["tow", arms]
        others = [found[policy, arms] for policy in PAPER_BASELINES]
        if _or_never(ours["n95"]) >= min(_or_never(other["n95"]) for other in others):
            behind.append(arms)
        elif not _is_separated(ours["n95_high"], [_or_never(other["n95_low"]) for other in others]):
            unsure.append(arms)
    if behind:
        yield f"Tug-of-war does not reach N95 before both baselines at {listed(behind)} arms."
    elif sizes:
        yield "Tug-of-war reaches N95 before both baselines at every size."
    if unsure:
        yield f"At {listed(unsure)} arms it is first, but its 95% interval overlaps a baseline's."


def _regret_remark(points: pl.DataFrame) -> Iterator[str]:
    """Compare each size with the paper's law, because a fitted exponent hides such deviations."""
    prefactor, exponent = (CLAIMS[f"tow_regret_{part}"].value for part in ("prefactor", "exponent"))
    fitted = points.filter(
        pl.col("arms") <= MAX_FITTED_ARMS, pl.col("n95") <= pl.col("regret_play")
    )
    fitted = fitted.with_columns(ratio=pl.col("regret") / (prefactor * pl.col("arms") ** exponent))
    parts = []
    for policy, how in _TOW_VARIANTS.items():
        if len(ratios := fitted.filter(policy=policy)["ratio"].sort()):
            parts.append(f"{span(ratios[0], ratios[-1])} {how}")
    if parts:
        yield (
            f"The ratio of tug-of-war's R_f to the paper's law is {listed(parts)}. A run that "
            "locks on to a wrong arm adds the same regret at any size. It therefore matters most "
            "at small sizes, and lowers the fitted exponent."
        )


def _left_out_remarks(points: pl.DataFrame) -> Iterator[str]:
    for policy, look in LOOKS.items():
        own = points.filter(policy=policy)
        if never := own.filter(pl.col("n95").is_null())["arms"].to_list():
            yield (
                f"{look.name} never reached N95 at {listed(never)} arms, so its laws are fitted "
                "without those sizes."
            )
        if late := own.filter(pl.col("n95") > pl.col("regret_play"))["arms"].to_list():
            yield (
                f"{look.name} had not reached N95 by play {own['regret_play'][0]:,} with "
                f"{listed(late)} arms, so its R_f law excludes those sizes."
            )


def _describe_prediction(law: Law, values: pl.DataFrame) -> str:
    """Say whether the law predicts these (arms, value) rows, and how far each one deviates."""
    parts, misses, too_wide = [], [], False
    for arms, value in values.iter_rows():
        expected, low, high = law.predict(arms)
        predicted = estimate(expected, low, high, ",.0f")
        if value is None:
            parts.append(f"at {arms} arms it was not reached, and the prediction is {predicted}")
        else:
            parts.append(
                f"at {arms} arms it is {value:,.0f}, which is {value / expected:.2f} times the "
                f"predicted {predicted}"
            )
        if low is None or high is None or high > _MAX_INTERVAL_FACTOR * expected:
            too_wide = True
        if value is None or (low is not None and high is not None and not low <= value <= high):
            misses.append(arms)
    verdict = "is too uncertain to test" if too_wide else "holds"
    if misses:
        verdict = f"fails at {listed(misses)} arms"
    return f"{verdict}, judged by its 95% prediction interval: {'; '.join(parts)}"


def _extrapolation_remarks(points: pl.DataFrame, laws: Laws) -> Iterator[str]:
    """Test the laws on the sizes that are too large to be fitted.

    The regret of these sizes is read at their last play, because they have not converged by the
    play at which R_f is read.
    """
    for policy in ("tow", "tow_own_runs"):
        beyond = points.filter(pl.col("arms") > MAX_FITTED_ARMS, policy=policy)
        for metric, (column, name) in _EXTRAPOLATED.items():
            if (policy, metric) in laws and not beyond.is_empty():
                outcome = _describe_prediction(laws[policy, metric], beyond["arms", column])
                yield (
                    f"Beyond {MAX_FITTED_ARMS} arms, {_TOW_VARIANTS[policy]}, the law of "
                    f"tug-of-war's {name} {outcome}."
                )


def scaling_findings(
    points: pl.DataFrame,
    laws: Laws,
    curves: pl.DataFrame,
    entropy_arms: Sequence[int],
    source: Source,
) -> Findings:
    """Return the findings on the scaling laws and on entropy.

    For tug-of-war, the claims use the best k of the sweep, evaluated on fresh runs.
    """
    claims = dict(_law_claims(laws, source))
    claims["smallest_exponent"] = _below_baselines(laws, source)
    claims["exponent_below_cited"] = _below_cited(laws, source)
    claims["entropy_drops_first"] = _entropy_drops_first(curves, entropy_arms, source)
    remarks = (
        *_n95_order_remarks(points),
        *_regret_remark(points),
        *_left_out_remarks(points),
        *_extrapolation_remarks(points, laws),
    )
    return Findings(claims=claims, remarks=remarks)
