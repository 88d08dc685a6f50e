"""A long watch as a table and as a finding."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from boolchaos.bench.quality import Flag
from boolchaos.bench.watch import Watch
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.model import Finding, Findings

_HOUR = 3600


def write_watch(watch: Watch, others: Sequence[Watch], table: Path, findings: Path) -> None:
    """Report `watch`, and own up to any collapse in the `others` of the same data set."""
    rows = [(look.seconds, look.node, *(f in look.flags for f in Flag)) for look in watch.looks]
    columns = ["seconds", "node", *(flag.value for flag in Flag)]
    write_table(pl.DataFrame(rows, schema=columns, orient="row"), table, watch.source)

    remarks = [watch.outcome()]
    if collapsed := sum(bool(other.collapses) for other in others):
        remarks.append(
            f"{collapsed} of {len(others)} other watches with this label saw a collapse."
        )
    if watch.source is Source.LAB and watch.seconds >= _HOUR:
        value, note = float(not watch.collapses), watch.outcome().rstrip(".")
    else:
        value, note = None, "only a full hour in the lab can tell"
    claim = Finding(value=value, source=watch.source, note=note)
    Findings(claims={"one_hour": claim}, remarks=tuple(remarks)).write(findings)
