"""Read text tables: the CSV of scopes, logic analysers and simulators, and plain columns."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, uneven, units, vertical
from boolchaos.waveforms.formats.axis import Axis, assemble
from boolchaos.waveforms.formats.columns import Column
from boolchaos.waveforms.formats.common import Listed
from boolchaos.waveforms.formats.layout import Channel, Layout, read_layouts
from boolchaos.waveforms.formats.text import is_compressed
from boolchaos.waveforms.waveform import Waveform

if TYPE_CHECKING:
    from boolchaos.waveforms.formats.rows import Body


def channels(path: Path) -> list[Listed]:
    """Return every column that is not one of times or sample numbers."""
    return [channel.listed for layout in read_layouts(path) for channel in layout.channels]


def _stated_frames(channel: Channel, rows: int, notes: list[str]) -> int:
    """Check the number of rows against the header, and return the number of frames."""
    stated = (channel.length or 0) * channel.frames
    if rows < stated:
        raise InputError(f"truncated: its header states {stated:,} samples, but it has {rows:,}")
    if stated and rows > stated:
        counts = f"its header states {stated:,} samples, but it has {rows:,}"
        if channel.frames > 1:
            raise InputError(f"{counts}, so its frames cannot be told apart")
        notes.append(f"{counts}; all of them were read")
    elif channel.count and rows % channel.count:
        notes.append(f"its header states {channel.count:,} samples, but it has {rows:,}")
    if rows % channel.frames:
        raise InputError(
            f"truncated: {rows:,} samples do not divide into {channel.frames:,} frames"
        )
    return channel.frames


def _repeated_frames(channel: Channel, body: Body, notes: list[str]) -> int:
    """Return the number of frames in a table whose header is repeated among its rows."""
    rows = len(body.columns[channel.position].values)
    lengths = np.diff(body.parts, prepend=0, append=rows)
    if channel.time_column is not None:
        times = body.columns[channel.time_column.position].values
        if (np.diff(times) >= 0).all():
            return 1
    if (lengths != lengths[0]).any():
        raise InputError(
            f"it holds {len(lengths):,} records of {channel.listed.name} with different lengths, "
            "one below another; save each in its own file"
        )
    notes.append(f"its header is repeated, so it was read as {len(lengths):,} separate frames")
    return len(lengths)


def _possible_changes(layout: Layout, times: Column) -> list[Channel]:
    """Return the channels that share these times, if they start like a list of changes."""
    peers = [channel for channel in layout.channels if channel.time_column == times]
    first = [np.array(layout.head.values(peer.position)) for peer in peers]
    return peers if uneven.lists_changes(first) else []


def _notes_on_rows(channel: Channel, body: Body) -> list[str]:
    """Return a note for each kind of row or cell that was skipped and could hide a sample."""
    name, column, notes = common.called(channel.listed.name), body.columns[channel.position], []
    if channel.time_column is None and not len(body.parts):
        for kind, line in (("blank rows", body.blank_line), ("comments", body.comment_line)):
            if line:
                notes.append(
                    f"skipped {kind}, first at line {line:,}, assuming no sample is missing"
                )
    if column.skipped:
        notes.append(f"{name} starts with empty cells; skipped {column.skipped:,} rows")
    if column.first_empty and not channel.length:
        notes.append(f"{name} is empty or truncated from line {column.first_empty:,} on")
    return notes


def _read_table(layout: Layout, picked: list[Channel]) -> list[Waveform]:
    from boolchaos.waveforms.formats.rows import read_columns

    path = layout.head.lines.path
    for channel in picked:
        stated = (channel.length or 0) * channel.frames
        # Each cell takes at least one digit and one delimiter.
        too_small = 2 * stated * len(layout.head.numeric) - 1 > path.stat().st_size
        if too_small and not is_compressed(path):
            raise InputError(f"truncated: it is too small for the {stated:,} samples of its header")
        common.check_count(stated or 1)
    time_columns = {channel.time_column for channel in picked if channel.time_column}
    peers = {times.position: _possible_changes(layout, times) for times in time_columns}
    needed = [*picked, *(peer for group in peers.values() for peer in group)]
    names = dict.fromkeys(sorted(peers), "the time column")
    names |= {c.position: f"channel {c.listed.name}" for c in needed}
    body = read_columns(layout, names)
    simulated = any(units.probed_node(cell) for row in layout.headings for cell in row)
    axes: dict[tuple[int, int], Axis] = {}

    def finish(channel: Channel) -> Waveform:
        column, time_column = body.columns[channel.position], channel.time_column
        notes = [*layout.head.notes, *channel.notes, *_notes_on_rows(channel, body)]
        values, axis = column.values, None
        common.check_count(len(values))
        if len(body.parts):
            frames = _repeated_frames(channel, body, notes)
        else:
            frames = _stated_frames(channel, len(values), notes)
        first = 0
        if time_column is not None:
            times = body.columns[time_column.position]
            first = column.skipped - times.skipped
            if first < 0 or len(times.values) < first + len(values):
                raise InputError("the time column has an empty cell at its start or end")
            if (key := (time_column.position, frames)) not in axes:
                group = [body.columns[peer.position].values for peer in peers[time_column.position]]
                axes[key] = Axis(
                    times.values,
                    time_column.name,
                    time_column.unit,
                    frames=frames,
                    simulated=simulated,
                    of_changes=uneven.lists_changes(group),
                )
            axis = axes[key]
        name = channel.listed.name
        values = vertical.clip(values, name, notes)
        return assemble(
            name, values, channel.vertical, axis, channel.intervals, frames, notes, first
        )

    return [finish(channel) for channel in picked]


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected channels, in one pass over each table that holds any of them."""
    found, first = [], 0
    for layout in read_layouts(path):
        picked = [c for index, c in enumerate(layout.channels, first) if index in picks]
        found += _read_table(layout, picked) if picked else []
        first += len(layout.channels)
    return found
