"""The tests for chaos as tables, claims and sentences, each value beside its surrogates'."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from boolchaos.analysis.chaos.evidence import Evidence, Outcome, stands_apart
from boolchaos.analysis.chaos.series import Series
from boolchaos.core.source import Source
from boolchaos.findings.model import Finding, Findings

TESTS = {
    "surrogate": pl.Int64,
    "noise_limit_percent": pl.Float64,
    "correlation_dimension": pl.Float64,
    "dimension_spread": pl.Float64,
    "zero_one_k": pl.Float64,
    "permutation_entropy_bits": pl.Float64,
    "zero_one_verdict": pl.String,
}
CURVES = {
    "surrogate": pl.Int64,
    "curve": pl.String,
    "embedding": pl.Int64,
    "x": pl.Float64,
    "y": pl.Float64,
}
_EXCERPT = 400
# With fewer, a signal lies outside its surrogates by chance more than one time in ten.
_MIN_TO_TELL = 19

# By claim id: the column, the name in a sentence, and the format of a value.
_MEASURES = {
    "noise_limit": ("noise_limit_percent", "The noise limit", "{:.1f}%"),
    "correlation_dimension": ("correlation_dimension", "The correlation dimension", "{:.2f}"),
    "zero_one_k": ("zero_one_k", "K of the 0-1 test", "{:.4f}"),
}


def tests_table(evidence: Evidence) -> pl.DataFrame:
    """A row a series. Surrogate 0 is the signal itself."""
    rows = []
    for number, (_, titration, correlation, test) in enumerate(_outcomes(evidence)):
        slope, spread = correlation.plateau[:2] if correlation.plateau else (None, None)
        limit = titration.noise_limit
        rows.append((number, limit, slope, spread, test.k, test.entropy, test.verdict))
    return pl.DataFrame(rows, TESTS, orient="row")


def curves_table(evidence: Evidence) -> pl.DataFrame:
    """Of the signal and one surrogate: volts by point, and local slopes by radius in volts."""
    rows: list[tuple[int, str, int | None, float, float]] = []
    for number, (series, _, correlation, _) in enumerate(_outcomes(evidence)[:2]):
        rows += [(number, "volts", None, x, y) for x, y in enumerate(series[:_EXCERPT].tolist())]
        radii, slopes = correlation.slope_radii, correlation.slopes
        known = np.argwhere(~np.isnan(slopes)).tolist()
        rows += [(number, "slope", row + 1, radii[at], slopes[row, at]) for row, at in known]
    return pl.DataFrame(rows, CURVES, orient="row")


def _outcomes(evidence: Evidence) -> tuple[Outcome, ...]:
    return evidence.signal, *evidence.surrogates


def judge(evidence: Evidence, node: int, source: Source) -> Findings:
    """The three claims, and whether each test tells the signal from its surrogates."""
    table, count = tests_table(evidence), len(evidence.surrogates)
    claims = {}
    remarks = [
        f"Node {node} was tested on {len(evidence.signal.series):,} points, taken at a stride of "
        f"{evidence.stride} from the samples of {evidence.pulses:,} pulses; the paper does not "
        f"give its sampling. Surrogates ({count} here) have the same pulses in a random order, so "
        "they are not chaotic. A value outside their range tells the signal from them, which "
        f"chance alone does up to {min(1, 2 / (count + 1)):.0%} of the time."
    ]
    for key, (column, name, form) in _MEASURES.items():
        own, *others = table[column].to_list()
        tells, likeness = "does not tell", "like"
        if stands_apart(own, others):
            tells, likeness = "tells", "unlike"
            if count < _MIN_TO_TELL:
                tells, likeness = "rests on too few trials to tell", "perhaps by chance unlike"
        theirs = f"{likeness} its random surrogates ({_span(others, form)})"
        note = theirs if own is not None else f"no plateau, {theirs}"
        claims[key] = Finding(value=own, source=source, note=note, contradicts=own is None)
        remarks.append(
            f"{name} {tells} the signal from its surrogates: {_span([own], form)} against "
            f"{_span(others, form)}."
        )
    verdict, *verdicts = table["zero_one_verdict"].to_list()
    remarks.append(
        f"With its gate on permutation entropy, the 0-1 test calls the signal {verdict}, and "
        f"{verdicts.count('chaotic')} of the {count} surrogates chaotic."
    )
    return Findings(claims=claims, remarks=(*remarks, *_caveats(evidence)))


def _caveats(evidence: Evidence) -> Iterator[str]:
    """How far other choices, which the paper leaves open, would move the values."""
    if len(evidence.limits) > 1:
        limits = (f"{limit:.0f}% at a stride of {n}" for n, limit in evidence.limits.items())
        yield f"The signal's noise limit depends on the sampling: {', '.join(limits)}."
    own, other = (_least_slopes(outcome) for outcome in _outcomes(evidence)[:2])
    if evidence.signal.correlation.plateau is None and np.isfinite([own, other]).all():
        yield (
            f"Read off in a single embedding dimension, the lowest slope at radii under σ is "
            f"{own[0]:.2f} in dimension 1 and {own[-1]:.2f} in {len(own)}; a surrogate gives "
            f"{other[0]:.2f} and {other[-1]:.2f}. Only a slope that holds is a dimension."
        )


def _least_slopes(outcome: Outcome) -> Series:
    small = outcome.correlation.slope_radii < outcome.series.std()
    least: Series = np.fmin.reduce(outcome.correlation.slopes[:, small], axis=1, initial=np.inf)
    return least


def _span(values: Sequence[float | None], form: str) -> str:
    """The range of `values` in words, in which None is a slope with no plateau."""
    known = sorted(value for value in values if value is not None)
    if not known:
        return "no plateau"
    span = " to ".join(dict.fromkeys(form.format(value) for value in (known[0], known[-1])))
    missing = len(values) - len(known)
    return f"{span} and no plateau in {missing}" if missing else span


def left_out(reason: str, source: Source) -> Findings:
    """The findings of a run in which the tests could not be made."""
    claims = dict.fromkeys(_MEASURES, Finding(value=None, source=source, note=reason))
    return Findings(claims=claims, remarks=(f"The tests for chaos were left out: {reason}.",))
