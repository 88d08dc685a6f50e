"""Findings on how the policies scale with the number of arms."""

from collections.abc import Iterator, Sequence
from math import inf

import polars as pl

from boolchaos.bandits.laws import MAX_FITTED_ARMS, Law
from boolchaos.core.source import Source
from boolchaos.core.wording import listed
from boolchaos.findings import bandit_orderings as orderings
from boolchaos.findings.bandit_design import if_comparable
from boolchaos.findings.bandit_orderings import Laws
from boolchaos.findings.bandit_words import estimate, span
from boolchaos.findings.model import Finding, Findings
from boolchaos.findings.paper import CLAIMS, PAPER_BASELINES, PAPER_POLICIES, PAPER_PROCEDURE
from boolchaos.findings.policy_looks import LOOKS

_TOW_VARIANTS = {
    PAPER_PROCEDURE: "with the paper's procedure",
    "tow": "in the held-out test",
    "tow_paper_k": "with the paper's k on fresh runs",
}
_TESTED_VARIANTS = (PAPER_PROCEDURE, "tow")
_METRICS = {"n95": "N95", "regret": "R_f"}
_SPELLED_OUT = {
    "n95": "the plays until 95% of runs choose correctly (N95)",
    "regret": "the final regret (R_f)",
}
_EXTRAPOLATED = {"n95": ("n95", "N95"), "regret": ("last_regret", "final regret")}
# A prediction interval wider than this factor in each direction would accept almost any value.
_MAX_INTERVAL_FACTOR = 2


def _law_claims(points: pl.DataFrame, laws: Laws, source: Source) -> Iterator[tuple[str, Finding]]:
    for name, policy in PAPER_POLICIES.items():
        origin = source if policy == PAPER_PROCEDURE else Source.COMPUTED
        for metric in (metric for metric in _METRICS if (policy, metric) in laws):
            law = laws[policy, metric]
            note = f"from {law.sizes[0]} to {law.sizes[-1]} arms"
            for part in ("prefactor", "exponent"):
                value, low, high = getattr(law, part)
                finding = Finding(value=value, low=low, high=high, source=origin, note=note)
                if low is None:
                    finding = finding.undecided("two sizes give no interval")
                finding = if_comparable(finding, points.filter(policy=policy), all_sizes=True)
                yield f"{name}_{metric}_{part}", finding


def _laws_headline(laws: Laws) -> Iterator[str]:
    fitted = [metric for metric in _METRICS if (PAPER_PROCEDURE, metric) in laws]
    ours = [
        f"{estimate(*laws[PAPER_PROCEDURE, metric].exponent)} for {_SPELLED_OUT[metric]}"
        for metric in fitted
    ]
    theirs = [CLAIMS[f"tow_{metric}_exponent"].value for metric in fitted]
    if fitted:
        yield (
            "With the paper's procedure, the scaling exponent of tug-of-war is "
            f"{listed(ours)}; the paper has {listed(theirs)}."
        )


def _n95_order_remarks(points: pl.DataFrame) -> Iterator[str]:
    never = pl.col("n95", "n95_low", "n95_high").cast(pl.Float64).fill_null(inf)
    rows = points.with_columns(never).iter_rows(named=True)
    found = {(row["policy"], row["arms"]): row for row in rows}
    sizes = [arms for policy, arms in found if policy == "tow" and ("thompson", arms) in found]
    behind, unsure = [], []
    for arms in sizes:
        ours = found["tow", arms]
        others = [found[policy, arms] for policy in PAPER_BASELINES]
        if ours["n95"] >= min(other["n95"] for other in others):
            behind.append(arms)
        elif ours["n95_high"] >= min(other["n95_low"] for other in others):
            unsure.append(arms)
    before = "N95 before both of the paper's baselines"
    if behind:
        yield f"On fresh runs, tug-of-war does not reach {before} at {listed(behind)} arms."
    elif sizes:
        yield f"On fresh runs, tug-of-war reaches {before} at every size."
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
    names = {policy: look.name for policy, look in LOOKS.items()}
    names |= {policy: f"Tug-of-war {_TOW_VARIANTS[policy]}" for policy in _TESTED_VARIANTS}
    for policy, name in names.items():
        own = points.filter(policy=policy)
        if never := own.filter(pl.col("n95").is_null())["arms"].to_list():
            yield (
                f"{name} never reached N95 at {listed(never)} arms, so its laws are fitted "
                "without those sizes."
            )
        if late := own.filter(pl.col("n95") > pl.col("regret_play"))["arms"].to_list():
            yield (
                f"{name} had not reached N95 by play {own['regret_play'][0]:,} with "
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
    for policy in _TESTED_VARIANTS:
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

    For tug-of-war, the claims use the paper's procedure: the best k on the runs that chose it.
    """
    claims = dict(_law_claims(points, laws, source))
    if len(own := points.filter(policy=PAPER_PROCEDURE)):
        below_baselines = orderings.below_baselines(laws, source)
        below_cited = orderings.below_cited(laws, source)
        drops_first = orderings.entropy_drops_first(curves, own["runs"][0], entropy_arms, source)
        claims["smallest_exponent"] = if_comparable(below_baselines, own, all_sizes=True)
        claims["exponent_below_cited"] = if_comparable(below_cited, own, all_sizes=True)
        claims["entropy_drops_first"] = if_comparable(drops_first, own, all_sizes=False)
    remarks = (
        *_n95_order_remarks(points),
        *_regret_remark(points),
        *_left_out_remarks(points),
        *_extrapolation_remarks(points, laws),
    )
    return Findings(claims=claims, remarks=remarks, headlines=tuple(_laws_headline(laws)))
