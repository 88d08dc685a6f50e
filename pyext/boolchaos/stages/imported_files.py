"""Say which file and channel each node is, and what was passed over or assumed."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.core.wording import counted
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
    }


def _summary(table: pl.DataFrame) -> str:
    def span(column: str, form: str) -> str:
        ends = (table[column].min(), table[column].max())
        return " to ".join(dict.fromkeys(format(end, form) for end in ends))

    interval = f", {span('dt', '.4g')} s apart" if table["dt"].count() else ""
    return (
        f"Imported {counted(len(table), 'node')} from {counted(table['file'].n_unique(), 'file')}: "
        f"{span('samples', ',')} samples a node{interval}. "
        "Only the channels of one file count as simultaneous."
    )


def _doubts(traces: list[FileTrace], passed_over: list[tuple[str, str]]) -> Iterator[str]:
    by_reason = defaultdict(list)
    for name, reason in passed_over:
        by_reason[reason].append(name)
    for reason, names in by_reason.items():
        yield f"Passed over {', '.join(names)}: {reason}."
    yield from dict.fromkeys(f"{trace.file}: {note}." for trace in traces for note in trace.notes)
    if timeless := dict.fromkeys(trace.file for trace in traces if trace.dt is None):
        yield f"No time base in {', '.join(timeless)}: widths are in samples; files.dt gives one."


def main(
    *,
    traces: list[Path],
    table: Path,
    findings: Path,
    passed_over: list[tuple[str, str]],
    notes: list[str],
) -> None:
    """Write the table of nodes, and warn of all that a user may not expect."""
    imported = [trace for trace in read_traces(traces) if isinstance(trace, FileTrace)]
    rows = pl.DataFrame(map(_row, imported), schema_overrides={"dt": pl.Float64})
    write_table(rows, table, Source.FILES)
    doubts = [*_doubts(imported, passed_over), *(f"In the sample sheet, {note}." for note in notes)]
    for doubt in doubts[:_MAX_WARNINGS]:
        _log.warning("%s", doubt)
    if len(doubts) > _MAX_WARNINGS:
        _log.warning("%d more such remarks are in %s", len(doubts) - _MAX_WARNINGS, findings)
    Findings(claims={}, remarks=(_summary(rows), *doubts)).write(findings)
