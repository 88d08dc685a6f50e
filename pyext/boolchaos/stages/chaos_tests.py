"""Runs the tests for chaos on one node's waveform and on its surrogates."""

import logging
from pathlib import Path

import polars as pl

from boolchaos.analysis.chaos.evidence import gather_evidence
from boolchaos.analysis.settings import PulseSettings
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.errors import InputError
from boolchaos.findings.chaos_tests import CURVES, TESTS, curves_table, judge, left_out, tests_table
from boolchaos.waveforms.traces import read_traces

_log = logging.getLogger(__name__)


def main(
    *,
    traces: list[Path],
    table: Path,
    curves: Path,
    findings: Path,
    node: int,
    points: int,
    points_per_pulse: float,
    surrogates: int,
    pulses: PulseSettings,
    seed: int,
    source: Source,
    threads: int,
) -> None:
    """Test `node`, or the first node present if imported files lack it."""
    present = read_traces(traces)
    if not present:
        raise InputError("there is no waveform to test for chaos")
    trace = min(present, key=lambda one: (one.node != node, one.node, one.acquisition))
    waveform = trace.load()
    try:
        evidence = gather_evidence(
            waveform,
            pulses,
            points=points,
            points_per_pulse=points_per_pulse,
            surrogates=surrogates,
            seed=seed,
            threads=threads,
        )
    except InputError as error:
        tests, lines = pl.DataFrame(schema=TESTS), pl.DataFrame(schema=CURVES)
        found = left_out(f"in node {trace.node}, {error}", source)
        _log.warning("%s", found.remarks[0])
    else:
        tests, lines = tests_table(evidence), curves_table(evidence)
        found = judge(evidence, trace.node, source)
    if trace.node != node:
        instead = f"chaos.node is {node}, which has no waveform, so node {trace.node} stands in."
        _log.warning("%s", instead)
        found = found.model_copy(update={"remarks": (instead, *found.remarks)})
    write_table(tests.select(pl.lit(trace.node).alias("node"), pl.all()), table, source)
    write_table(lines, curves, source)
    found.write(findings)
