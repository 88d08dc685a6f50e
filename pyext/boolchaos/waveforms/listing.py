"""Assign files and channels to nodes, from a folder or a sample sheet. No sample is parsed."""

import hashlib
import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from boolchaos.errors import InputError
from boolchaos.waveforms import names
from boolchaos.waveforms.formats import recognise, vendors
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.read import list_channels, naming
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


def _channels_in_folder(path: Path) -> list[Listed]:
    """List a file's channels. An unreadable file is an error only if it has a waveform's suffix."""
    if not recognise.has_waveform_suffix(path) and not (
        path.is_file() and path.stat().st_size and os.access(path, os.R_OK)
    ):
        raise NotAWaveformError("it is empty or cannot be opened")
    return list_channels(path, any_text=False)


def _entries(folder: Path, own: Collection[Path]) -> list[Path]:
    """Return what a folder holds, in natural order, without the files that are never listed."""
    ours = {path.name for path in own if path.parent.resolve() == folder.resolve()}
    paths = sorted(folder.iterdir(), key=_natural_order)
    # A file that is read together with another one is not listed by itself.
    headers = (path for path in paths if vendors.header_of(path) == path and path.is_file())
    ours |= {other.name for path in headers for other in recognise.companions(path)}
    # Hidden files and the lock files of office programs never hold data.
    return [p for p in paths if not p.name.startswith((".", "~$")) and p.name not in ours]


def _list_folder(folder: Path, own: Collection[Path]) -> Listing:
    older: dict[str, list[str]] = {}
    newer: dict[str, list[str]] = {}
    skipped: dict[str, str] = {}
    damaged: InputError | None = None
    for path in _entries(folder, own):
        shown = path.name if path.name.isprintable() else ascii(path.name)
        if path.is_dir():
            skipped[shown] = "subfolders are not searched; list their files in a sample sheet"
            continue
        try:
            listed = _channels_in_folder(path)
            channels = names.defaults(listed)
        except InputError as error:
            if not isinstance(error, NotAWaveformError):
                if not recognise.is_newer_than_version_0_1(path, []):
                    raise
                damaged = damaged or error
            skipped[shown] = str(error).removeprefix(f"{path}: ")
            continue
        _check_name(path)
        is_newer = recognise.is_newer_than_version_0_1(path, listed)
        (newer if is_newer else older)[path.name] = channels
        for channel in listed:
            if channel.skip:
                advice = "; to import it, list it in a sample sheet" * channel.readable
                skipped[f"{channel.name} of {shown}"] = channel.skip + advice
    # A damaged file of a newer format may be skipped only where version 0.1 gave the same nodes.
    if damaged and (newer or not older):
        raise damaged
    if not (older or newer):
        message = f"{folder}: there are no waveforms in this folder"
        if skipped:
            reasons = [f"{name} ({reason})" for name, reason in skipped.items()]
            message += f"; skipped {names.list_names(reasons, 3)}"
        raise InputError(message)
    # The newer formats come last, so that a folder keeps the node numbers that version 0.1 gave it.
    nodes = count(1)
    files = {name: {next(nodes): c for c in found} for name, found in (older | newer).items()}
    notes = []
    if older and newer:
        notes.append(
            f"The nodes from {sum(map(len, older.values())) + 1} on are in "
            f"{names.list_names(list(newer))}, because formats that version 0.1 skipped are "
            "numbered last; use a sample sheet to leave them out or to choose their numbers"
        )
    return Listing(folder, files, skipped, tuple(notes))


def _list_sheet(sheet: Path) -> Listing:
    files: dict[str, dict[int, str]] = {}
    known: dict[Path, tuple[str, list[Listed]]] = {}
    notes = []
    for line, node, file, wanted in read_sheet(sheet):
        path = sheet.parent / file
        try:
            _check_name(path)
            # Different paths to the same file belong to the same acquisition.
            if (real := path.resolve()) not in known:
                known[real] = file.as_posix(), list_channels(path)
            name, listed = known[real]
            with naming(path):
                channel = listed[names.find(listed, wanted or names.defaults(listed)[0])].name
            channels = names.readable(listed)
            nodes = files.setdefault(name, {})
            duplicate = next((other for other in nodes if nodes[other] == channel), None)
            if not wanted and len(channels) > 1:
                if duplicate:
                    raise InputError(f"node {node} needs a channel: {names.list_names(channels)}")
                notes.append(f"node {node} names no channel, so the first in {name} is used")
        except InputError as error:
            raise InputError(f"{sheet}: line {line}: {error}") from None
        if duplicate:
            notes.append(f"nodes {duplicate} and {node} are both channel {channel} of {name}")
        nodes[node] = channel
    return Listing(sheet.parent, files, {}, tuple(f"In the sample sheet, {note}" for note in notes))


def list_files(written: str, own: Collection[Path] = ()) -> Listing:
    """List the nodes in a folder or a sample sheet.

    In a folder, each channel of each file is a node, in the natural order of the file names. The
    formats that version 0.1 skipped come last. Files that are not waveforms are skipped. A damaged
    waveform is an error, because skipping it would renumber every later node. The paths in `own`
    belong to boolchaos, and are skipped without a warning.
    """
    path = locate(Path(), written)
    if path is not None and path.is_dir():
        return _list_folder(path, own)
    if path is None or not path.is_file():
        raise InputError(f"files.path: no folder or sample sheet at {Path(written).absolute()}")
    return _list_sheet(path)
