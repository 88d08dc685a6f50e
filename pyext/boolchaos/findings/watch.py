"""Report a long watch as a table, a description and a finding."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from boolchaos.bench.quality import Flag
from boolchaos.bench.watch import Watch
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.core.wording import name_nodes
from boolchaos.findings.model import Finding, Findings

_HOUR = 3600


def describe_watch(watch: Watch) -> str:
    """Say what a watch showed. For a rehearsal on the twin, also say what it cannot show."""
    collapses, count = watch.collapses, len(watch.looks)
    if watch.source is Source.LAB:
        extent = f"{count:,} records over {watch.seconds:,.0f} s"
        if not collapses:
            return f"No collapse in {extent}."
        return f"Collapse in {len(collapses):,} of {extent}: {collapses[0]}."
    nodes = f" ({name_nodes(seen.node for seen in collapses)})" if collapses else ""
    return (
        f"This was a rehearsal on the virtual bench: {len(collapses):,} of {count:,} records are "
        f"flat or periodic{nodes}. All records show the same simulated microseconds, so they "
        "cannot show whether the lattice stays chaotic for an hour."
    )


def write_watch(watch: Watch, others: Sequence[Watch], table: Path, findings: Path) -> None:
    """Write the table and findings of `watch`.

    `others` are the other watches of the same data set. A remark reports any collapse in them.
    """
    rows = [
        (seen.seconds, seen.node, *(flag in seen.flags for flag in Flag)) for seen in watch.looks
    ]
    columns = ["seconds", "node", *(flag.value for flag in Flag)]
    write_table(pl.DataFrame(rows, schema=columns, orient="row"), table, watch.source)

    description = describe_watch(watch)
    remarks = [description]
    if watch.first is not None:
        remarks.append(f"The watch was taken with design {watch.first.instruments.design_id}.")
    if collapsed := [other for other in others if other.collapses]:
        remarks.append(
            f"{len(collapsed)} of {len(others)} other watches with this label saw a collapse."
        )
    if watch.source is Source.LAB and (watch.collapses or watch.seconds >= _HOUR):
        value, note = float(not watch.collapses), description.rstrip(".")
    else:
        value, note = None, "this needs a watch of a full hour in the lab"
    too_short = value is None and watch.source is Source.LAB
    claim = Finding(value=value, source=watch.source, note=note, inconclusive=too_short)
    Findings(claims={"one_hour": claim}, remarks=tuple(remarks)).write(findings)
