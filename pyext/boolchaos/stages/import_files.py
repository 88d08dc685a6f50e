"""Import one shard of the user's files."""

import json
from pathlib import Path

from boolchaos.core.progress import track
from boolchaos.core.source import Source
from boolchaos.errors import InputError
from boolchaos.pipeline.digest import module_digests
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
) -> None:
    """Copy the samples and write their index.

    For each file name, `nodes` maps node numbers to channels, and `content` holds the checksum.
    """
    store = Copies(copies, readers=json.dumps(module_digests("boolchaos.waveforms.copies")))
    found = []
    for name, channels in track(nodes.items(), "files imported"):
        file = folder / name
        found += store.import_file(file, name, channels, dt)
        if found[-1].file_sha256 != content[name]:
            raise InputError(f"{file}: the file has changed since the run began; run again")
    store.finish()
    found.sort(key=lambda trace: trace.node)
    TraceIndex(source=Source.FILES, traces=tuple(found)).write(traces)
