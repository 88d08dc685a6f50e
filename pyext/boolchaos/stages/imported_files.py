"""List each imported node's file and channel, and report what was skipped or assumed."""

import logging
from pathlib import Path

import polars as pl

from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.imported_files import import_summary, import_warnings
from boolchaos.findings.model import Findings
from boolchaos.waveforms.traces import FileTrace, read_traces

_MAX_WARNINGS = 20
_log = logging.getLogger(__name__)


def _row(trace: FileTrace) -> dict[str, object]:
    waveform = trace.load()
    return {
        "node": trace.node,
        "file": trace.file,
        "channel": trace.channel,
        "samples": waveform.samples,
        "frames": len(waveform.frames),
        "dt": trace.dt,
        "sha256": trace.file_sha256,
        "unit": trace.unit,
    }


def main(
    *,
    traces: list[Path],
    table: Path,
    findings: Path,
    skipped: list[tuple[str, str]],
    notes: list[str],
) -> None:
    """Write the table of nodes, and warn about anything that the user may not expect."""
    imported = [trace for trace in read_traces(traces) if isinstance(trace, FileTrace)]
    rows = pl.DataFrame(map(_row, imported), schema_overrides={"dt": pl.Float64})
    write_table(rows, table, Source.FILES)
    warnings = import_warnings(imported, skipped, notes)
    for warning in warnings[:_MAX_WARNINGS]:
        _log.warning("%s", warning)
    if len(warnings) > _MAX_WARNINGS:
        _log.warning("%d more warnings are in %s", len(warnings) - _MAX_WARNINGS, findings)
    Findings(claims={}, remarks=(import_summary(rows), *warnings)).write(findings)
