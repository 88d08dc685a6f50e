"""Findings of the controls: does the chaos matter?"""

from collections.abc import Iterator

import polars as pl

from boolchaos.bandits.controls import (
    BEST_MOVED,
    GAUSSIAN,
    LABELS,
    PRINTED_OMEGA,
    RECORDED,
    SHUFFLED,
    UNIFORM,
    ControlTables,
)
from boolchaos.bandits.laws import Estimate
from boolchaos.core.source import Source
from boolchaos.findings.bandit_words import estimate, listed
from boolchaos.findings.model import Finding, Findings

_STAND_INS = (SHUFFLED, GAUSSIAN, UNIFORM)
_CLAIMED_ARMS = 64
_ALIKE = "cannot be told from"


def _overall(ratios: pl.DataFrame, control: str, metric: str) -> Estimate:
    row = ratios.filter(pl.col("arms").is_null(), policy=control, metric=metric)
    return row.select("ratio", "low", "high").row(0)


def _outcome(ratios: pl.DataFrame, control: str) -> str:
    """A control is better or worse only if the whole interval of its regret says so."""
    _, low, high = _overall(ratios, control, "regret")
    if low is not None and low > 1:
        return "did worse than"
    return "did better than" if high is not None and high < 1 else _ALIKE


def _answer(ratios: pl.DataFrame) -> str:
    outcomes: dict[str, list[str]] = {}
    for control in _STAND_INS:
        outcomes.setdefault(_outcome(ratios, control), []).append(LABELS[control])
    verdict = "Yes" if set(outcomes) == {"did worse than"} else "No advantage shows"
    parts = [
        f"{listed(names)} {outcome} the recorded widths" for outcome, names in outcomes.items()
    ]
    return f"Does the chaos matter? {verdict}: {'; '.join(parts)}."


def _tuning_remarks(tables: ControlTables) -> Iterator[str]:
    """The intervals do not cover the choice of k, whose luck can be as large as any difference."""
    recorded = tables.points.filter(policy=RECORDED)["k"].to_list()
    for control in _STAND_INS:
        ks = tables.points.filter(policy=control)["k"].to_list()
        if ks != recorded and _outcome(tables.ratios, control) != _ALIKE:
            yield (
                f"The difference for {LABELS[control]} may lie in the tuning and not in the "
                f"signal: its k was {listed(ks)}, against {listed(recorded)}."
            )


def _remarks(tables: ControlTables) -> Iterator[str]:
    printed = tables.points.filter(policy=PRINTED_OMEGA)
    yield _answer(tables.ratios)
    yield from _tuning_remarks(tables)
    yield (
        f"Runs with the best arm moved at random {_outcome(tables.ratios, BEST_MOVED)} those with "
        "it in its usual place. Tug-of-war favours no place, but nodes differ: one with more long "
        "pulses gets its arm tried sooner."
    )
    for metric, name in (("regret", "R_f"), ("n95", "N95")):
        ratios = [
            f"{LABELS[control]} {estimate(*_overall(tables.ratios, control, metric))}"
            for control in (*_STAND_INS, BEST_MOVED)
        ]
        yield f"{name} over that of the recorded widths: {', '.join(ratios)}."
    yield (
        f"These are geometric means over the sizes ({listed(printed['arms'])} arms), from "
        f"{printed['runs'][0]:,} fresh runs each. The 95% intervals cover "
        "the runs, but neither the one record that they share nor the choice of k, which was tuned "
        "for each signal on other runs."
    )
    rates = [f"{cdr:.2f} at {arms} arms" for arms, cdr in printed["arms", "last_cdr"].iter_rows()]
    yield f"With ω as printed and its best k, the CDR at the last play is {listed(rates)}."


def control_findings(tables: ControlTables, source: Source) -> Findings:
    """The claim on ω as printed, and the outcome of the other controls."""
    if tables.points.is_empty():
        return Findings(claims={}, remarks=("The controls were not run.",))
    claimed = tables.points.filter(policy=PRINTED_OMEGA, arms=_CLAIMED_ARMS)
    claims = {}
    for cdr, k in claimed["last_cdr", "k"].iter_rows():
        claims["printed_omega"] = Finding(value=cdr, source=source, note=f"at its best k, {k:g}")
    return Findings(claims=claims, remarks=tuple(_remarks(tables)))
