"""Read text tables: every manufacturer's CSV, and plain columns of numbers."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, timebase, units
from boolchaos.waveforms.formats.layout import Channel, Column, read_layout
from boolchaos.waveforms.waveform import Waveform


def channels(path: Path) -> list[str]:
    """Return the names of the columns that hold samples."""
    return [channel.column.name for channel in read_layout(path).channels]


def _frames(channel: Channel, rows: int, notes: list[str]) -> int:
    """Check the number of rows against the header, and return the number of frames."""
    stated = (channel.length or 0) * channel.frames
    if rows < stated:
        raise InputError(f"truncated: its header states {stated:,} samples, but it has {rows:,}")
    if stated and rows > stated:
        counts = f"its header states {stated:,} samples, but it has {rows:,}"
        if channel.frames > 1:
            raise InputError(f"{counts}, so its frames cannot be told apart")
        notes.append(f"{counts}; all of them were read")
    if rows % channel.frames:
        raise InputError(
            f"truncated: {rows:,} samples do not divide into {channel.frames:,} frames"
        )
    return channel.frames


def _interval(
    time_column: Column,
    stated: float | None,
    first: float,
    spacing: timebase.Spacing,
    notes: list[str],
) -> float | None:
    """Return the sample interval.

    The header's value is preferred, because it is not rounded, unless the times contradict it.
    """
    named = time_column.unit or (stated is None and time_column.name.lower() not in ("", "x"))
    if units.names_index(time_column.unit) or (
        not named and timebase.is_sample_index(first, spacing.step)
    ):
        return None if stated is None else stated * spacing.step
    power = units.of_seconds(time_column.unit) or 0
    if stated is not None and spacing.allows(units.scaled(stated, -power)):
        return stated
    if spacing.step <= 0:
        raise InputError("its times do not increase; save them in order, with more digits")
    dt = units.scaled(spacing.step, power)
    if time_column.name and not (time_column.unit or units.names_time(time_column.name)):
        notes.append(
            f"read column '{time_column.name}' as seconds; "
            "for another unit, use a heading such as 'time (ns)'"
        )
    if stated is not None:
        notes.append(
            f"its header gives an interval of {stated:g} s, but its times give {dt:g} s; "
            f"used {dt:g} s"
        )
    return dt


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected channels in one pass over the file."""
    from boolchaos.waveforms.formats.rows import read_columns

    layout = read_layout(path)
    picked = [layout.channels[pick] for pick in picks]
    for channel in picked:
        stated = (channel.length or 0) * channel.frames
        # Each cell takes at least one digit and one delimiter.
        if 2 * stated * len(layout.head.numeric) - 1 > path.stat().st_size:
            raise InputError(f"truncated: it is too small for the {stated:,} samples of its header")
        common.check_count(stated or 1)
    names = {c.time_column.position: "the time column" for c in picked if c.time_column}
    names |= {c.column.position: f"channel {c.column.name}" for c in picked}
    columns, blank_line = read_columns(path, layout, names)

    @cache
    def spacing(position: int, frames: int) -> timebase.Spacing:
        return timebase.spacing(columns[position].values, frames)

    def finish(channel: Channel) -> Waveform:
        column, time_column, notes = (
            columns[channel.column.position],
            channel.time_column,
            [*layout.head.notes],
        )
        values, dt = column.values, channel.interval
        frames = _frames(channel, len(values), notes)
        if time_column is not None:
            times = columns[time_column.position]
            if times.skipped > column.skipped or (
                times.skipped + len(times.values) < column.skipped + len(values)
            ):
                raise InputError("the time column has an empty cell at its start or end")
            dt = _interval(
                time_column, dt, times.values[0], spacing(time_column.position, frames), notes
            )
        elif blank_line:
            notes.append(
                f"skipped blank rows, first at line {blank_line:,}, assuming no sample is missing"
            )
        if column.skipped:
            notes.append(f"{column.name} starts with empty cells; skipped {column.skipped:,} rows")
        if column.first_empty and not channel.length:
            notes.append(f"{column.name} is empty or truncated from line {column.first_empty:,} on")
        if power := units.of_volts(channel.column.unit):
            values /= 10.0**-power
        return common.waveform(values, channel.column.name, dt, frames=frames, notes=tuple(notes))

    return [finish(channel) for channel in picked]
