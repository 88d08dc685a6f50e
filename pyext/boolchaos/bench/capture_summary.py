"""Summarise finished captures: their quality, and the instruments that took them."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel

from boolchaos.bench.quality import flags
from boolchaos.core.progress import track
from boolchaos.core.source import Source
from boolchaos.core.storage import Record
from boolchaos.errors import InputError
from boolchaos.waveforms.store import DATA_SET_FILE, Acquisition, DataSet, Instruments
from boolchaos.waveforms.traces import REMEDY, StoredTrace


class Summary(BaseModel, frozen=True):
    """The summary of one recording.

    `taken` holds the times of the first and last acquisition, or None for a simulated recording.
    """

    recording: str
    label: str
    folder: str
    acquisitions: int
    taken: tuple[str, str] | None
    instruments: tuple[Instruments, ...]
    setup: dict[str, str]


class Summaries(Record):
    """Where a run's captures are stored, and which instruments took them."""

    recordings: tuple[Summary, ...]


def _read_record(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: this record of a capture is missing; {REMEDY}") from None


def capture_summary(traces: Iterable[StoredTrace]) -> tuple[Summary, dict[int, Counter[str]]]:
    """Return the summary of one recording, and the counts for each of its nodes.

    A node's counts give its total number of records under "records", and the number of flagged
    records under each flag.
    """
    counts: dict[int, Counter[str]] = {}
    records: dict[str, Acquisition] = {}
    for trace in track(list(traces), "checking quality"):
        codes = trace.load().frames[0][:]
        if trace.path not in records:
            path = Path(trace.path).with_suffix(".json")
            records[trace.path] = Acquisition.from_json(_read_record(path), path)
        found = flags(codes, clipped=records[trace.path].rows[trace.row].clipped)
        counts.setdefault(trace.node, Counter()).update(["records", *found])
    data_set = DataSet.from_json(_read_record(path.with_name(DATA_SET_FILE)), path.parent)
    times = [record.time for record in records.values()]
    summary = Summary(
        recording=data_set.recording,
        label=data_set.label,
        folder=path.parent.as_posix(),
        acquisitions=len(records),
        taken=(min(times), max(times)) if data_set.source is Source.LAB else None,
        instruments=tuple(dict.fromkeys(record.instruments for record in records.values())),
        setup=next(iter(records.values())).setup,
    )
    return summary, counts
