"""Run the tests for chaos on one node's waveform and on its surrogates."""

import logging
from pathlib import Path

import polars as pl

from boolchaos.analysis.chaos.evidence import gather_evidence
from boolchaos.analysis.settings import PulseSettings
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.errors import InputError
from boolchaos.findings.chaos_tests import (
    CURVES_SCHEMA,
    NODES_SCHEMA,
    TESTS_SCHEMA,
    chaos_findings,
    curves_table,
    nodes_table,
    note_other_node,
    tests_table,
    untested_findings,
)
from boolchaos.waveforms.traces import read_traces

_log = logging.getLogger(__name__)


def main(
    *,
    traces: list[Path],
    table: Path,
    curves: Path,
    by_node: Path,
    findings: Path,
    node: int,
    points: int,
    points_per_pulse: float,
    surrogates: int,
    other_nodes: int,
    pulses: PulseSettings,
    seed: int,
    source: Source,
    threads: int,
) -> None:
    """Test `node`. If imported files do not include it, test the first node that they have."""
    present = read_traces(traces)
    if not present:
        raise InputError("there is no waveform to test for chaos")
    trace = min(present, key=lambda one: (one.node != node, one.node, one.acquisition))
    rest = sorted(present, key=lambda one: (one.node, one.acquisition))
    rest = [one for one in rest if one.node != trace.node]
    # The other nodes are spread evenly over the chip.
    count = min(other_nodes, len(rest))
    chosen = [rest[(number + 1) * len(rest) // count - 1] for number in range(count)]
    others = [(one.node, one.load()) for one in chosen]
    waveform = trace.load()
    try:
        evidence = gather_evidence(
            waveform,
            pulses,
            points=points,
            points_per_pulse=points_per_pulse,
            surrogates=surrogates,
            seed=seed,
            others=others,
            threads=threads,
        )
    except InputError as error:
        tests, curve_points = pl.DataFrame(schema=TESTS_SCHEMA), pl.DataFrame(schema=CURVES_SCHEMA)
        nodes = pl.DataFrame(schema=NODES_SCHEMA)
        found = untested_findings(trace.node, error, source)
        _log.warning("%s", found.remarks[0])
    else:
        tests, curve_points = tests_table(evidence), curves_table(evidence)
        nodes = nodes_table(evidence, trace.node)
        found = chaos_findings(evidence, trace.node, source)
    if trace.node != node:
        found = note_other_node(found, node, trace.node)
        _log.warning("%s", found.remarks[0])
    write_table(tests.select(pl.lit(trace.node).alias("node"), pl.all()), table, source)
    write_table(curve_points, curves, source)
    write_table(nodes, by_node, source)
    found.write(findings)
