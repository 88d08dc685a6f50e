"""Tables, claims and remarks that compare the tests for chaos on a signal and its surrogates."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from boolchaos.analysis.chaos.evidence import Evidence, Outcome, is_outside_surrogates
from boolchaos.analysis.series import Series
from boolchaos.core.source import Source
from boolchaos.core.wording import counted, listed
from boolchaos.findings.claims import accepted
from boolchaos.findings.intervals import prediction_interval
from boolchaos.findings.model import Finding, Findings
from boolchaos.findings.paper import CLAIMS

TESTS_SCHEMA = {
    "surrogate": pl.Int64,
    "noise_limit_percent": pl.Float64,
    "correlation_dimension": pl.Float64,
    "dimension_spread": pl.Float64,
    "zero_one_k": pl.Float64,
    "permutation_entropy_bits": pl.Float64,
    "zero_one_verdict": pl.String,
}
NODES_SCHEMA = {
    "node": pl.Int64,
    **dict.fromkeys(("noise_limit_percent", "correlation_dimension", "zero_one_k"), pl.Float64),
}
CURVES_SCHEMA = {
    "surrogate": pl.Int64,
    "curve": pl.String,
    "embedding": pl.Int64,
    "x": pl.Float64,
    "y": pl.Float64,
}
_EXCERPT_POINTS = 400
# With fewer surrogates, a signal lies outside their range by chance more than 10% of the time.
_MIN_SURROGATES = 19
# If six nodes all contradict a claim, then so do most nodes (sign test, two-sided, 5%).
_MIN_NODES = 6
# K approaches its limit from below as a series grows, and a plateau needs many pairs of points.
_MIN_PULSES = 250
_MAX_K = 1 - 1e-9

# For each claim id: its column, its name in a sentence, and the format of its values.
_MEASURES = {
    "noise_limit": ("noise_limit_percent", "The noise limit", "{:.1f}%"),
    "correlation_dimension": ("correlation_dimension", "The correlation dimension", "{:.2f}"),
    "zero_one_k": ("zero_one_k", "K of the 0-1 test", "{:.4f}"),
}


def tests_table(evidence: Evidence) -> pl.DataFrame:
    """Return a table with one row per series. Surrogate 0 is the signal itself."""
    rows = []
    for number, (_, titration, correlation, test) in enumerate(_outcomes(evidence)):
        slope, spread = correlation.plateau[:2] if correlation.plateau else (None, None)
        limit = titration.noise_limit
        rows.append((number, limit, slope, spread, test.k, test.entropy, test.verdict))
    return pl.DataFrame(rows, TESTS_SCHEMA, orient="row")


def nodes_table(evidence: Evidence, node: int) -> pl.DataFrame:
    """Return a table with one row per node that was tested. The first is `node`, the signal."""
    _, titration, correlation, test = evidence.signal
    rows = [(node, titration.noise_limit, correlation.dimension, test.k)]
    rows += [(other, *values) for other, values in evidence.others.items()]
    return pl.DataFrame(rows, NODES_SCHEMA, orient="row")


def curves_table(evidence: Evidence) -> pl.DataFrame:
    """Return the curves of the signal and its first surrogate.

    There are two kinds: the voltage at each point, and the local slope at each radius in volts.
    """
    rows: list[tuple[int, str, int | None, float, float]] = []
    for number, (series, _, correlation, _) in enumerate(_outcomes(evidence)[:2]):
        rows += [
            (number, "volts", None, x, y) for x, y in enumerate(series[:_EXCERPT_POINTS].tolist())
        ]
        radii, slopes = correlation.slope_radii, correlation.slopes
        known = np.argwhere(~np.isnan(slopes)).tolist()
        rows += [(number, "slope", row + 1, radii[at], slopes[row, at]) for row, at in known]
    return pl.DataFrame(rows, CURVES_SCHEMA, orient="row")


def _outcomes(evidence: Evidence) -> tuple[Outcome, ...]:
    return evidence.signal, *evidence.surrogates


def chaos_findings(evidence: Evidence, node: int, source: Source) -> Findings:
    """Return the three claims, and say whether each test separates signal and surrogates."""
    table, count = tests_table(evidence), len(evidence.surrogates)
    by_node = nodes_table(evidence, node)
    claims, distinguishing = {}, []
    remarks = [
        f"Node {node} was tested on {len(evidence.signal.series):,} points, taken from "
        f"{evidence.pulses:,} pulses at a stride of {counted(evidence.stride, 'sample')}. The "
        "paper does not state its sampling. The signal is compared with "
        f"{counted(count, 'surrogate')}. A surrogate has the same pulses in a random order, so it "
        "is not chaotic. A test distinguishes the signal from the surrogates if its value lies "
        "outside their range, which also happens by chance up to "
        f"{min(1, 2 / (count + 1)):.0%} of the time."
    ]
    for key, (column, name, template) in _MEASURES.items():
        value, *others = table[column].to_list()
        if not is_outside_surrogates(value, others):
            conclusion, comparison = "does not distinguish the signal from", "similar to"
        elif count < _MIN_SURROGATES:
            conclusion = "cannot reliably distinguish the signal from so few of"
            comparison = "different, possibly by chance, from"
        else:
            conclusion, comparison = "distinguishes the signal from", "different from"
            distinguishing.append(name.replace("The ", "the "))
        surrogate_range = _describe_range(others, template)
        note = f"{comparison} its random surrogates ({surrogate_range})"
        if value is None:
            note = f"no plateau, {note}"
        finding = Finding(value=value, source=source, note=note, contradicts=value is None)
        claims[key] = _with_scatter(key, finding, by_node[column].to_list(), evidence.pulses)
        remarks.append(
            f"{name} {conclusion} its surrogates: the signal gives "
            f"{_describe_range([value], template)}, and the surrogates give {surrogate_range}."
        )
    verdict, *verdicts = table["zero_one_verdict"].to_list()
    remarks.append(
        f"The full 0-1 test, which also checks the permutation entropy, classifies the signal as "
        f"{verdict}, and {verdicts.count('chaotic')} of the {count} surrogates as chaotic."
    )
    if evidence.others:
        limits, dimensions, ks = (
            _describe_range(by_node[column].to_list(), template)
            for column, _, template in _MEASURES.values()
        )
        remarks.append(
            f"Node {node} and {counted(len(evidence.others), 'other node')} give {limits} for the "
            f"noise limit, {dimensions} for the dimension, and {ks} for K."
        )
    return Findings(
        claims=claims,
        remarks=(*remarks, *_caveats(evidence)),
        headlines=(_headline(distinguishing, node, count),) if count >= _MIN_SURROGATES else (),
    )


def _headline(distinguishing: Sequence[str], node: int, count: int) -> str:
    surrogates = f"{count} surrogates, which have the same pulses in a random order"
    if distinguishing:
        return (
            f"The signal of node {node} differs in {listed(distinguishing)} from {surrogates}. "
            f"Each of the three tests does so by chance up to {2 / (count + 1):.0%} of the time."
        )
    return (
        f"None of the paper's three tests for chaos distinguishes the signal of node {node} from "
        f"{surrogates}."
    )


def _with_scatter(
    key: str, finding: Finding, by_node: Sequence[float | None], pulses: int
) -> Finding:
    """Give one node's result the range that 95% of nodes would show, or say why there is none."""
    if key != "noise_limit" and pulses < _MIN_PULSES:
        return finding.undecided(f"{pulses} pulses are too few for this test")
    if len(by_node) < _MIN_NODES:
        return finding.undecided(f"fewer than {_MIN_NODES} nodes were tested")
    values = np.array([value for value in by_node if value is not None])
    if len(values) < len(by_node):
        # A random signal can have a plateau by chance, so only one at the paper's value matters.
        least, most, _ = accepted(CLAIMS[key])
        if np.any((least <= values) & (values <= most)):
            return finding.undecided(f"only {len(values)} of {len(by_node)} nodes have a plateau")
        return finding
    if key == "zero_one_k":
        # K is a correlation coefficient, so it is nearly normal after Fisher's transformation.
        low, high = np.tanh(prediction_interval(np.arctanh(values.clip(-_MAX_K, _MAX_K))))
    else:
        low, high = np.maximum(prediction_interval(values), 0)
    ends = {"low": float(min(low, values[0])), "high": float(max(high, values[0]))}
    return finding.model_copy(update=ends)


def _caveats(evidence: Evidence) -> Iterator[str]:
    """Yield remarks on how the values depend on choices that the paper does not state."""
    if len(evidence.limits) > 1:
        limits = (
            f"{limit:.0f}% at a stride of {stride}" for stride, limit in evidence.limits.items()
        )
        yield f"The signal's noise limit depends on the sampling: {', '.join(limits)}."
    signal, surrogate = (_min_slopes(outcome) for outcome in _outcomes(evidence)[:2])
    if evidence.signal.correlation.plateau is None and np.isfinite([signal, surrogate]).all():
        yield (
            "At radii below one standard deviation, the signal's minimum slope is "
            f"{signal[0]:.2f} in embedding dimension 1 and {signal[-1]:.2f} in dimension "
            f"{len(signal)}. One surrogate gives {surrogate[0]:.2f} and {surrogate[-1]:.2f}. A "
            "slope is only a correlation dimension if it stays the same as the embedding "
            "dimension grows."
        )


def _min_slopes(outcome: Outcome) -> Series:
    small = outcome.correlation.slope_radii < outcome.series.std()
    minima: Series = np.fmin.reduce(outcome.correlation.slopes[:, small], axis=1, initial=np.inf)
    return minima


def _describe_range(values: Sequence[float | None], template: str) -> str:
    """Describe the range of `values` in words. None stands for a slope with no plateau."""
    known = sorted(value for value in values if value is not None)
    if not known:
        return "no plateau"
    span = " to ".join(dict.fromkeys(template.format(value) for value in (known[0], known[-1])))
    missing = len(values) - len(known)
    return f"{span} and no plateau in {missing}" if missing else span


def untested_findings(node: int, error: Exception, source: Source) -> Findings:
    """Return the findings of a run in which the tests could not be applied to `node`."""
    reason = f"in node {node}, {error}"
    claims = dict.fromkeys(_MEASURES, Finding(value=None, source=source, note=reason))
    return Findings(claims=claims, remarks=(f"The tests for chaos were skipped: {reason}.",))


def note_other_node(findings: Findings, requested: int, tested: int) -> Findings:
    """Return `findings` with a first remark that says that another node was tested."""
    remark = f"chaos.node is {requested}, which has no waveform, so node {tested} is used instead."
    return findings.model_copy(update={"remarks": (remark, *findings.remarks)})
