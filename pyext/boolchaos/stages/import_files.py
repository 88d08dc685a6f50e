"""Import one shard of the user's files."""

import json
from pathlib import Path

from boolchaos.core.progress import track
from boolchaos.core.source import Source
from boolchaos.pipeline.digest import module_digests
from boolchaos.waveforms.assumed import Assumed
from boolchaos.waveforms.copies import Copies
from boolchaos.waveforms.traces import TraceIndex


def main(
    *,
    traces: Path,
    folder: Path,
    nodes: dict[str, dict[int, str]],
    content: dict[str, str],
    copies: Path,
    dt: float | None,
    time_unit: str | None = None,
    unit: str | None = None,
) -> None:
    """Copy the samples and write their index.

    For each file name, `nodes` maps node numbers to channels, and `content` holds the checksum.
    """
    readers = json.dumps(module_digests("boolchaos.waveforms.copies"))
    store = Copies(copies, readers, Assumed(time_unit, unit))
    found = []
    for name, channels in track(nodes.items(), "files imported"):
        found += store.import_file(folder / name, name, channels, dt, content[name])
    store.finish()
    found.sort(key=lambda trace: trace.node)
    TraceIndex(source=Source.FILES, traces=tuple(found)).write(traces)
