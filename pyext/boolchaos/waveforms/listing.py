"""Which file and channel is which node, from a folder or a sample sheet. Only headers are read."""

import hashlib
import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from boolchaos.errors import InputError
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.read import FORMATS, channel_names, find_channel, list_names
from boolchaos.waveforms.sheet import locate, read_sheet


@dataclass(frozen=True)
class Listing:
    """`files` maps each file, by its path from `folder`, to the channel of each of its nodes.

    `passed_over` has the reason for each file that is no node.
    """

    folder: Path
    files: dict[str, dict[int, str]]
    passed_over: dict[str, str]
    notes: tuple[str, ...] = ()

    def shard(self, shard: int, shards: int) -> dict[str, dict[int, str]]:
        """The files of a shard, from 1. A file stays in its shard whatever others come and go."""
        return {
            name: nodes
            for name, nodes in self.files.items()
            if int.from_bytes(hashlib.sha256(name.encode()).digest(), "little") % shards
            == shard - 1
        }


def _natural(path: Path) -> tuple[list[str | int], str]:
    """node2 before node10, in any letter case."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], path.name


def _check_name(path: Path) -> None:
    if re.search(r"[\x00-\x1f\ud800-\udfff]", os.fspath(path)):
        raise InputError(f"{os.fspath(path)!r}: its name is not plain UTF-8 text; rename it")


def _list_folder(folder: Path, own: Collection[Path]) -> Listing:
    files, passed_over, nodes = {}, {}, count(1)
    ours = {path.name for path in own if path.parent.resolve() == folder.resolve()}
    for path in sorted(folder.iterdir(), key=_natural):
        # Hidden files and the locks of office programs are nobody's data.
        if path.name.startswith((".", "~$")) or path.name in ours:
            continue
        shown = path.name if path.name.isprintable() else ascii(path.name)
        if path.is_dir():
            passed_over[shown] = "a folder; a sample sheet can name files in it"
        elif path.suffix.lower() not in FORMATS:
            passed_over[shown] = "no waveform file by its name"
        else:
            _check_name(path)
            try:
                files[path.name] = {next(nodes): name for name in channel_names(path)}
            except NotAWaveformError as error:
                passed_over[shown] = str(error).removeprefix(f"{path}: ")
    if not files:
        seen = list_names([f"{name} ({reason})" for name, reason in passed_over.items()], 3)
        raise InputError(
            f"{folder}: no waveforms ({', '.join(FORMATS)}) in this folder"
            + (seen and f"; passed over {seen}")
        )
    return Listing(folder, files, passed_over)


def _list_sheet(sheet: Path) -> Listing:
    files: dict[str, dict[int, str]] = {}
    known: dict[Path, tuple[str, list[str]]] = {}
    notes = []
    for line, node, file, wanted in read_sheet(sheet):
        path = sheet.parent / file
        try:
            _check_name(path)
            # However it is spelt, one file is one acquisition.
            if (real := path.resolve()) not in known:
                known[real] = file.as_posix(), channel_names(path)
            name, channels = known[real]
            channel = find_channel(channels, wanted, path) if wanted else channels[0]
            nodes = files.setdefault(name, {})
            twin = next((other for other in nodes if nodes[other] == channel), None)
            if not wanted and len(channels) > 1:
                if twin:
                    raise InputError(f"name node {node}'s channel: {list_names(channels)}")
                notes.append(f"node {node} names no channel, so it is the first of {name}")
        except InputError as error:
            raise InputError(f"{sheet}: line {line}: {error}") from None
        if twin:
            notes.append(f"nodes {twin} and {node} are both channel {channel} of {name}")
        nodes[node] = channel
    return Listing(sheet.parent, files, {}, tuple(notes))


def list_files(written: str, own: Collection[Path] = ()) -> Listing:
    """The nodes in a folder or a sample sheet. `own` are entries that a folder may hold unnamed.

    In a folder, each channel of each file is a node, in the natural order of the files' names.
    A file of another kind is passed over. A damaged one is an error, as leaving it out would
    give every later node another number.
    """
    path = locate(Path(), written)
    if path is not None and path.is_dir():
        return _list_folder(path, own)
    if path is None or not path.is_file():
        raise InputError(f"files.path: no folder or sample sheet at {Path(written).absolute()}")
    return _list_sheet(path)
