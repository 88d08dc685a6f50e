"""A look over finished captures: their quality, and the instruments that took them."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel

from boolchaos.bench.quality import Flag, flags
from boolchaos.core.progress import track
from boolchaos.core.source import Source
from boolchaos.core.storage import Record
from boolchaos.errors import InputError
from boolchaos.waveforms.store import DATA_SET_FILE, Acquisition, DataSet, Instruments
from boolchaos.waveforms.traces import REMEDY, StoredTrace


class Summary(BaseModel, frozen=True):
    """One recording. `taken` is the time of its first and last acquisition, if it was measured."""

    recording: str
    label: str
    folder: str
    acquisitions: int
    taken: tuple[str, str] | None
    instruments: tuple[Instruments, ...]
    setup: dict[str, str]


class Summaries(Record):
    """Where a run's captures are, and what took them."""

    recordings: tuple[Summary, ...]


def _read_record(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: this record of a capture is missing; {REMEDY}") from None


def survey(traces: Iterable[StoredTrace]) -> tuple[Summary, dict[int, Counter[Flag | None]]]:
    """One recording's summary, and each node's count of flags; None counts all of its records."""
    counts: dict[int, Counter[Flag | None]] = {}
    records: dict[str, Acquisition] = {}
    for trace in track(list(traces), "checking quality"):
        codes = trace.load().frames[0]
        if trace.path not in records:
            path = Path(trace.path).with_suffix(".json")
            records[trace.path] = Acquisition.from_json(_read_record(path), path)
        found = flags(codes, clipped=records[trace.path].rows[trace.row].clipped)
        counts.setdefault(trace.node, Counter()).update([None, *found])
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
