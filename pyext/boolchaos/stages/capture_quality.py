"""List the clipped, flat and periodic nodes, and record where each recording is stored."""

import logging
from itertools import groupby
from pathlib import Path

import polars as pl

from boolchaos.bench.capture_summary import ShardQuality, Summaries, Summary, merge_shards
from boolchaos.bench.quality import Flag
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.capture_quality import describe_problems, quality_findings

_log = logging.getLogger(__name__)


def main(
    *, quality: list[Path], table: Path, summaries: Path, findings: Path, source: Source
) -> None:
    """Write one row per node of each recording, and warn about flagged nodes."""
    shards = [ShardQuality.read(path) for path in quality]
    count_columns = ["records", *(flag.value for flag in Flag)]
    rows = []
    recordings: list[Summary] = []
    problems: list[str] = []
    for _, group in groupby(shards, lambda shard: shard.summary.recording):
        summary, counts = merge_shards(list(group))
        recordings.append(summary)
        problems += describe_problems(summary, counts)
        for node in sorted(counts):
            rows.append([summary.recording, node, *(counts[node][key] for key in count_columns)])
    for problem in problems:
        _log.warning("%s", problem)

    columns = ["recording", "node", *count_columns]
    write_table(pl.DataFrame(rows, schema=columns, orient="row"), table, source)
    Summaries(recordings=tuple(recordings)).write(summaries)
    designs = {shard.summary.recording: shard.design_id for shard in shards}
    quality_findings(recordings, designs, problems, source).write(findings)
