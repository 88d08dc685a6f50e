"""Findings of the control experiments, which test whether the chaos matters."""

from collections.abc import Iterator

import polars as pl

from boolchaos.bandits.controls import (
    BEST_MOVED,
    GAUSSIAN,
    PRINTED_OMEGA,
    RECORDED,
    SHUFFLED,
    UNIFORM,
    ControlTables,
)
from boolchaos.bandits.intervals import Estimate, binomial_interval
from boolchaos.core.source import Source
from boolchaos.core.wording import listed
from boolchaos.findings.bandit_design import if_long_enough
from boolchaos.findings.bandit_words import INDISTINGUISHABLE, estimate, outcome
from boolchaos.findings.model import Finding, Findings

LABELS = {
    RECORDED: "recorded widths",
    SHUFFLED: "shuffled widths",
    GAUSSIAN: "Gaussian noise",
    UNIFORM: "uniform noise",
    BEST_MOVED: "best arm moved",
    PRINTED_OMEGA: "ω as printed",
}

_SURROGATES = (SHUFFLED, GAUSSIAN, UNIFORM)
_CLAIMED_ARMS = 64


def _overall(ratios: pl.DataFrame, control: str, metric: str) -> Estimate:
    row = ratios.filter(pl.col("arms").is_null(), policy=control, metric=metric)
    return row.select("ratio", "low", "high").row(0)


def _outcome(ratios: pl.DataFrame, control: str) -> str:
    return outcome(*_overall(ratios, control, "regret")[1:])


def _answer(ratios: pl.DataFrame) -> str:
    outcomes: dict[str, list[str]] = {}
    for control in _SURROGATES:
        outcomes.setdefault(_outcome(ratios, control), []).append(LABELS[control])
    verdict = "Yes" if set(outcomes) == {"did worse than"} else "No advantage was found"
    parts = [f"{listed(names)} {words} the recorded widths" for words, names in outcomes.items()]
    return f"Does the chaos matter? {verdict}: {'; '.join(parts)}."


def _tuning_remarks(tables: ControlTables) -> Iterator[str]:
    """Warn where a difference may be due to k, whose random error the intervals do not include.

    That error can be as large as any difference between the signals.
    """
    recorded = tables.points.filter(policy=RECORDED)["k"].to_list()
    for control in _SURROGATES:
        ks = tables.points.filter(policy=control)["k"].to_list()
        if ks != recorded and _outcome(tables.ratios, control) != INDISTINGUISHABLE:
            yield (
                f"The difference for {LABELS[control]} may come from the tuning and not from the "
                f"signal: its k was {listed(ks)}, while that of the recorded widths was "
                f"{listed(recorded)}."
            )


def _remarks(tables: ControlTables) -> Iterator[str]:
    printed = tables.points.filter(policy=PRINTED_OMEGA)
    yield from _tuning_remarks(tables)
    yield (
        f"Runs with the best arm moved at random {_outcome(tables.ratios, BEST_MOVED)} those with "
        "the best arm in its usual position. Tug-of-war favours no position, but the nodes differ: "
        "an arm is tried sooner if its node has more long pulses."
    )
    for metric, name in (("regret", "R_f"), ("n95", "N95")):
        ratios = [
            f"{LABELS[control]} {estimate(*_overall(tables.ratios, control, metric))}"
            for control in (*_SURROGATES, BEST_MOVED)
        ]
        yield f"{name} relative to that of the recorded widths: {', '.join(ratios)}."
    yield (
        f"These are geometric means over the sizes ({listed(printed['arms'])} arms), from "
        f"{printed['runs'][0]:,} fresh runs each. The 95% intervals include the variation "
        "between runs. They do not include the uncertainty from the single record that all runs "
        "share, or from the choice of k, which was tuned for each signal on separate runs."
    )
    rates = [f"{cdr:.2f} at {arms} arms" for arms, cdr in printed["arms", "last_cdr"].iter_rows()]
    yield f"With ω as printed and its best k, the CDR at the last play is {listed(rates)}."


def control_findings(tables: ControlTables, source: Source) -> Findings:
    """Return the finding on ω as the paper prints it, and remarks on the other controls."""
    if tables.points.is_empty():
        return Findings(claims={}, remarks=("The controls were not run.",))
    claimed = tables.points.filter(policy=PRINTED_OMEGA, arms=_CLAIMED_ARMS)
    claims = {}
    for cdr, k, runs in claimed["last_cdr", "k", "runs"].iter_rows():
        low, high = binomial_interval(round(cdr * runs), runs)
        finding = Finding(
            value=cdr, low=low, high=high, source=source, note=f"at its best k, {k:g}"
        )
        claims["printed_omega"] = if_long_enough(finding, claimed)
    headlines = (_answer(tables.ratios),)
    return Findings(claims=claims, remarks=tuple(_remarks(tables)), headlines=headlines)
