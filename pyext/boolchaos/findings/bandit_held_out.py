"""Findings of the held-out test: how much the paper's procedure flatters, and fair baselines."""

from collections.abc import Iterator, Mapping

import polars as pl

from boolchaos.bandits.intervals import Estimate, mean_ratio
from boolchaos.bandits.laws import MAX_FITTED_ARMS, Law
from boolchaos.core.wording import listed
from boolchaos.findings.bandit_words import at_an_end, estimate, outcome
from boolchaos.findings.model import Findings
from boolchaos.findings.policy_looks import LOOKS, OTHER_PROBLEMS, TUNED

_RIVALS = [policy for policy in TUNED if policy != "tow"]

_Pairs = dict[int, tuple[Estimate, Estimate]]


def _regret_pairs(points: pl.DataFrame, top: str, bottom: str) -> _Pairs:
    """Return the regrets of two policies, at each size where both were read at one play."""
    tops, bottoms = (
        {
            (arms, play): (regret, low, high)
            for arms, play, regret, low, high in points.filter(pl.col("regret") > 0, policy=policy)
            .select("arms", "regret_play", "regret", "regret_low", "regret_high")
            .iter_rows()
        }
        for policy in (top, bottom)
    )
    return {key[0]: (tops[key], bottoms[key]) for key in tops if key in bottoms}


def _overall(pairs: _Pairs) -> Estimate:
    return mean_ratio(list(pairs.values()))


def _flattery_headline(points: pl.DataFrame) -> Iterator[str]:
    if not (pairs := _regret_pairs(points, "tow", "tow_own_runs")):
        return
    ratio, low, high = _overall(pairs)
    verdict = "flatters" if low is not None and low > 1 else "is not shown to flatter"
    yield (
        f"The paper's procedure chooses k on the runs that it reports, which {verdict} tug-of-war: "
        f"on fresh runs, with k tuned on separate runs, R_f is {estimate(ratio, low, high)} times "
        "as high, on average over the sizes."
    )


def _flattery_remarks(points: pl.DataFrame, laws: Mapping[tuple[str, str], Law]) -> Iterator[str]:
    for policy, name in (("tow", "the tuned k"), ("tow_sweep_k", "the best k of the sweep")):
        if pairs := _regret_pairs(points, policy, "tow_own_runs"):
            ratios = {arms: top[0] / bottom[0] for arms, (top, bottom) in pairs.items()}
            worst = max(ratios, key=ratios.__getitem__)
            yield (
                f"On fresh runs, {name} has {estimate(*_overall(pairs))} times the R_f that the "
                f"paper's procedure reports. The ratio is highest at {worst} arms, where it is "
                f"{estimate(*mean_ratio([pairs[worst]]))}."
            )
    exponents = [
        f"{estimate(*laws['tow', metric].exponent)} for {name}"
        for metric, name in (("n95", "N95"), ("regret", "R_f"))
        if ("tow", metric) in laws
    ]
    if exponents:
        yield f"In the held-out test, tug-of-war's exponent is {listed(exponents)}."


def _lock_on_remarks(points: pl.DataFrame) -> Iterator[str]:
    for policy in TUNED:
        own = points.filter(policy=policy).sort("arms")
        ends = own.filter(pl.col("arms").is_in([*own["arms"].head(1), *own["arms"].tail(1)]))
        columns = ("arms", "runs", "lock_on_rate", "lock_on_rate_low", "lock_on_rate_high")
        rates = [
            f"{estimate(rate, low, high, '.2%')} of {runs:,} fresh runs at {arms} arms"
            for arms, runs, rate, low, high in ends[columns].iter_rows()
        ]
        if rates:
            yield f"{LOOKS[policy].name} locked on to a wrong arm in {', and in '.join(rates)}."


def _precision_remark(points: pl.DataFrame) -> Iterator[str]:
    regret = pl.col("regret")
    error = pl.max_horizontal(pl.col("regret_high") / regret - 1, 1 - pl.col("regret_low") / regret)
    tow = points.filter(regret > 0, policy="tow").with_columns(error=error).sort("error")
    if len(tow):
        yield (
            f"The widest 95% interval of tug-of-war's held-out R_f is ±{tow['error'][-1]:.0%}, at "
            f"{tow['arms'][-1]} arms."
        )


def _comparisons(points: pl.DataFrame) -> list[str]:
    """Compare each tuned baseline with tug-of-war, over all sizes in `points`."""
    found = []
    for policy in _RIVALS:
        if pairs := _regret_pairs(points, policy, "tow"):
            ratio, low, high = _overall(pairs)
            found.append(
                f"{LOOKS[policy].in_sentence} {outcome(low, high)} tug-of-war, with "
                f"{estimate(ratio, low, high)} times its R_f"
            )
    return found


def _by_size_remarks(points: pl.DataFrame) -> Iterator[str]:
    for policy in _RIVALS:
        sizes: dict[str, list[int]] = {}
        for arms, pair in _regret_pairs(points, policy, "tow").items():
            sizes.setdefault(outcome(*mean_ratio([pair])[1:]), []).append(arms)
        if parts := [f"{words} tug-of-war at {listed(arms)} arms" for words, arms in sizes.items()]:
            yield f"By R_f, {LOOKS[policy].in_sentence} {'; it '.join(parts)}."


def _other_problem_remarks(others: pl.DataFrame) -> Iterator[str]:
    for problem, description in OTHER_PROBLEMS.items():
        points = others.filter(problem=problem)
        if found := _comparisons(points):
            yield (
                f"With {description} at {points['arms'][0]} arms, and no new tuning, "
                f"{'; '.join(found)}."
            )


def _range_remarks(tuning: pl.DataFrame) -> Iterator[str]:
    for policy in TUNED:
        parameter = "k" if policy == "tow" else "c"
        if edges := at_an_end(tuning.filter(policy=policy), parameter):
            yield (
                f"At {listed(edges)} arms the tuned {parameter} of {LOOKS[policy].in_sentence} is "
                "at an end of the range tried, so a better one may lie outside it."
            )


def with_held_out(
    findings: Findings,
    points: pl.DataFrame,
    laws: Mapping[tuple[str, str], Law],
    tuning: pl.DataFrame,
    others: pl.DataFrame,
) -> Findings:
    """Add the sentences on the held-out test to `findings`. They change no claim."""
    # Larger problems have not converged at the play at which R_f is read.
    compared = points.filter(pl.col("arms") <= MAX_FITTED_ARMS)
    headlines = list(_flattery_headline(compared))
    if found := _comparisons(compared):
        headlines.append(f"The paper tunes no baseline. Tuned exactly as k is, {'; '.join(found)}.")
    remarks = (
        *_flattery_remarks(compared, laws),
        *_precision_remark(points),
        *_lock_on_remarks(compared),
        *_by_size_remarks(compared),
        *_other_problem_remarks(others),
        *_range_remarks(tuning),
    )
    update = {"headlines": (*findings.headlines, *headlines), "remarks": findings.remarks + remarks}
    return findings.model_copy(update=update)
