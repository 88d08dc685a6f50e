"""Summarise captures: the quality of each record, and the instruments that took them."""

from collections import Counter
from collections.abc import Sequence

from pydantic import BaseModel

from boolchaos.bench.quality import Flag
from boolchaos.core.storage import Record
from boolchaos.waveforms.store import Instruments


class Summary(BaseModel, frozen=True):
    """The summary of one recording, or of one shard of it.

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


class ShardQuality(Record):
    """What a capture job saw in one shard. `flags` lists the node and the flags of each record.

    `design_id` is that of the run's own design, which stored captures need not share.
    """

    summary: Summary
    design_id: str
    flags: tuple[tuple[int, tuple[Flag, ...]], ...]


def merge_shards(shards: Sequence[ShardQuality]) -> tuple[Summary, dict[int, Counter[str]]]:
    """Return the summary of one recording, and the counts for each of its nodes.

    A node's counts give its total number of records under "records", and the number of flagged
    records under each flag.
    """
    counts: dict[int, Counter[str]] = {}
    for shard in shards:
        for node, flags in shard.flags:
            counts.setdefault(node, Counter()).update(["records", *flags])
    parts = [shard.summary for shard in shards if shard.summary.acquisitions]
    times = [time for part in parts for time in part.taken or ()]
    totals = {
        "acquisitions": sum(part.acquisitions for part in parts),
        "taken": (min(times), max(times)) if times else None,
        "instruments": tuple(dict.fromkeys(used for part in parts for used in part.instruments)),
    }
    return parts[0].model_copy(update=totals), counts
