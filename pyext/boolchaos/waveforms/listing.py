"""Assign files and channels to nodes, from a folder or a sample sheet. Only headers are read."""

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
    """The files to import, and the nodes in them.

    `files` maps the path of each file, relative to `folder`, to the channel of each of its nodes.
    `skipped` gives the reason for each file that is not imported.
    """

    folder: Path
    files: dict[str, dict[int, str]]
    skipped: dict[str, str]
    notes: tuple[str, ...] = ()

    def shard(self, shard: int, shards: int) -> dict[str, dict[int, str]]:
        """Return the files of one shard. Shards are numbered from 1.

        A file's shard depends only on its name, so adding or removing other files does not move it.
        """
        return {
            name: nodes
            for name, nodes in self.files.items()
            if int.from_bytes(hashlib.sha256(name.encode()).digest(), "little") % shards
            == shard - 1
        }


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    """Return a sort key that ignores letter case and puts node2 before node10."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], path.name


def _check_name(path: Path) -> None:
    if re.search(r"[\x00-\x1f\ud800-\udfff]", os.fspath(path)):
        raise InputError(f"{os.fspath(path)!r}: its name is not plain UTF-8 text; rename it")


def _list_folder(folder: Path, own: Collection[Path]) -> Listing:
    files, skipped, nodes = {}, {}, count(1)
    ours = {path.name for path in own if path.parent.resolve() == folder.resolve()}
    for path in sorted(folder.iterdir(), key=_natural_order):
        # Hidden files and the lock files of office programs never hold data.
        if path.name.startswith((".", "~$")) or path.name in ours:
            continue
        shown = path.name if path.name.isprintable() else ascii(path.name)
        if path.is_dir():
            skipped[shown] = "subfolders are not searched; list their files in a sample sheet"
        elif path.suffix.lower() not in FORMATS:
            skipped[shown] = "the suffix is not that of a waveform format"
        else:
            _check_name(path)
            try:
                files[path.name] = {next(nodes): name for name in channel_names(path)}
            except NotAWaveformError as error:
                skipped[shown] = str(error).removeprefix(f"{path}: ")
    if not files:
        message = f"{folder}: there are no waveforms ({', '.join(FORMATS)}) in this folder"
        if skipped:
            reasons = [f"{name} ({reason})" for name, reason in skipped.items()]
            message += f"; skipped {list_names(reasons, 3)}"
        raise InputError(message)
    return Listing(folder, files, skipped)


def _list_sheet(sheet: Path) -> Listing:
    files: dict[str, dict[int, str]] = {}
    known: dict[Path, tuple[str, list[str]]] = {}
    notes = []
    for line, node, file, wanted in read_sheet(sheet):
        path = sheet.parent / file
        try:
            _check_name(path)
            # Different paths to the same file belong to the same acquisition.
            if (real := path.resolve()) not in known:
                known[real] = file.as_posix(), channel_names(path)
            name, channels = known[real]
            channel = find_channel(channels, wanted, path) if wanted else channels[0]
            nodes = files.setdefault(name, {})
            duplicate = next((other for other in nodes if nodes[other] == channel), None)
            if not wanted and len(channels) > 1:
                if duplicate:
                    raise InputError(f"node {node} needs a channel: {list_names(channels)}")
                notes.append(f"node {node} names no channel, so the first in {name} is used")
        except InputError as error:
            raise InputError(f"{sheet}: line {line}: {error}") from None
        if duplicate:
            notes.append(f"nodes {duplicate} and {node} are both channel {channel} of {name}")
        nodes[node] = channel
    return Listing(sheet.parent, files, {}, tuple(notes))


def list_files(written: str, own: Collection[Path] = ()) -> Listing:
    """List the nodes in a folder or a sample sheet.

    In a folder, each channel of each file is a node, in the natural order of the file names. Files
    that are not waveforms are skipped. A damaged waveform is an error, because skipping it would
    renumber every later node. The paths in `own` belong to boolchaos, and are skipped without a
    warning.
    """
    path = locate(Path(), written)
    if path is not None and path.is_dir():
        return _list_folder(path, own)
    if path is None or not path.is_file():
        raise InputError(f"files.path: no folder or sample sheet at {Path(written).absolute()}")
    return _list_sheet(path)
