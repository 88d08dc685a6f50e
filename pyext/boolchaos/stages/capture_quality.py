"""Clipped, flat and periodic nodes, and where each recording is stored."""

import logging
from itertools import groupby
from pathlib import Path

import polars as pl

from boolchaos.bench.capture_summary import Summaries, Summary, survey
from boolchaos.bench.quality import ADVICE, Flag
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.core.wording import name_nodes
from boolchaos.findings.model import Findings
from boolchaos.waveforms.traces import StoredTrace, read_traces

_log = logging.getLogger(__name__)


def _describe(summary: Summary) -> str:
    scopes = " and ".join(dict.fromkeys(one.scope for one in summary.instruments))
    when = "" if summary.taken is None else " from {:.19} to {:.19} UTC".format(*summary.taken)
    return (
        f"The {summary.recording} recording is {summary.acquisitions:,} acquisitions in "
        f"{summary.folder}, taken{when} with {scopes}."
    )


def main(
    *, traces: list[Path], table: Path, summaries: Path, findings: Path, source: Source
) -> None:
    """Write a row for each node of each recording, and warn of those that are flagged."""
    stored = [trace for trace in read_traces(traces) if isinstance(trace, StoredTrace)]
    rows, found, problems = [], [], []
    for _, group in groupby(stored, lambda trace: Path(trace.path).parent):
        summary, counts = survey(group)
        found.append(summary)
        name = summary.recording
        rows += [(name, n, counts[n][None], *(counts[n][f] for f in Flag)) for n in sorted(counts)]
        for flag in Flag:
            if nodes := [node for node, count in counts.items() if count[flag]]:
                problems.append(f"{flag} in {name}: {name_nodes(nodes)}; {ADVICE[flag]}")
        if len(summary.instruments) > 1:
            problems.append(
                f"mixed in {name}: more than one scope, firmware or build; "
                "a new bench.label takes a set with one"
            )
    for problem in problems:
        _log.warning("%s", problem)

    remarks = [f"{text[0].upper()}{text[1:]}." for text in problems]
    remarks = remarks or ["No node is clipped, flat or periodic."]
    if source is Source.VIRTUAL:
        remarks.append(
            "The virtual scope replays one simulated window of the lattice at every trigger, "
            "with fresh scope noise."
        )
    columns = ["recording", "node", "records", *(flag.value for flag in Flag)]
    write_table(pl.DataFrame(rows, schema=columns, orient="row"), table, source)
    Summaries(recordings=tuple(found)).write(summaries)
    Findings(claims={}, remarks=(*remarks, *map(_describe, found))).write(findings)
