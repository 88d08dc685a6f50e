"""The list of traces that capture hands to analysis, the same for every kind of bench."""

from collections.abc import Iterable
from pathlib import Path

from boolchaos.source import Source
from boolchaos.storage import Record
from boolchaos.waveforms.imported import FileTrace
from boolchaos.waveforms.stored import StoredTrace

AnyTrace = StoredTrace | FileTrace


class TraceIndex(Record):
    """One shard of a recording, which may be empty. `notes` say what was left out, and why."""

    source: Source
    traces: tuple[AnyTrace, ...]
    notes: tuple[str, ...] = ()


def read_traces(paths: Iterable[Path]) -> list[AnyTrace]:
    """The traces of several shards: captured ones in order of capture, imported ones by node."""
    traces = [trace for path in paths for trace in TraceIndex.read(path).traces]
    return sorted(traces, key=lambda trace: trace.node if isinstance(trace, FileTrace) else 0)
