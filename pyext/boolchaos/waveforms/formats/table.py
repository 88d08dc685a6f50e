"""Text tables: every maker's CSV, and plain columns of numbers."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, timebase, units
from boolchaos.waveforms.formats.layout import Channel, Column, read_layout
from boolchaos.waveforms.waveform import Waveform


def channels(path: Path) -> list[str]:
    """The names of the columns of samples."""
    return [channel.column.name for channel in read_layout(path).channels]


def _frames(channel: Channel, rows: int, notes: list[str]) -> int:
    """How many frames the rows make, if they are all that the header promised."""
    stated = (channel.length or 0) * channel.frames
    if rows < stated:
        raise InputError(f"truncated: its header counts {stated:,} samples, but it has {rows:,}")
    if stated and rows > stated:
        counts = f"its header counts {stated:,} samples, but it has {rows:,}"
        if channel.frames > 1:
            raise InputError(f"{counts}, so its frames cannot be told apart")
        notes.append(f"{counts}; read them all")
    if rows % channel.frames:
        raise InputError(f"truncated: {rows:,} samples do not make {channel.frames:,} equal frames")
    return channel.frames


def _interval(
    clock: Column, stated: float | None, first: float, spacing: timebase.Spacing, notes: list[str]
) -> float | None:
    """The stated interval, which is not rounded, unless the times rule it out."""
    named = clock.unit or (stated is None and clock.name.lower() not in ("", "x"))
    if units.names_index(clock.unit) or (
        not named and timebase.counts_samples(first, spacing.step)
    ):
        return None if stated is None else stated * spacing.step
    power = units.of_seconds(clock.unit) or 0
    if stated is not None and spacing.allows(units.scaled(stated, -power)):
        return stated
    if spacing.step <= 0:
        raise InputError("its times do not rise; save them in order, with more digits")
    dt = units.scaled(spacing.step, power)
    if clock.name and not (clock.unit or units.names_time(clock.name)):
        notes.append(
            f"took column '{clock.name}' as seconds; a heading such as 'time (ns)' is read"
        )
    if stated is not None:
        notes.append(
            f"its header gives {stated:g} s a sample and its times {dt:g} s; took {dt:g} s"
        )
    return dt


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """The picked channels, from one pass over the file."""
    from boolchaos.waveforms.formats.rows import read_columns

    layout = read_layout(path)
    picked = [layout.channels[pick] for pick in picks]
    for channel in picked:
        stated = (channel.length or 0) * channel.frames
        # A digit and a delimiter a cell, at the very least.
        if 2 * stated * len(layout.head.numeric) - 1 > path.stat().st_size:
            raise InputError(f"truncated: it is too small for the {stated:,} samples of its header")
        common.check_count(stated or 1)
    names = {c.clock.place: "the time column" for c in picked if c.clock}
    names |= {c.column.place: f"channel {c.column.name}" for c in picked}
    columns, blank_line = read_columns(path, layout, names)

    @cache
    def spacing(place: int, frames: int) -> timebase.Spacing:
        return timebase.spacing(columns[place].values, frames)

    def finish(channel: Channel) -> Waveform:
        column, clock, notes = columns[channel.column.place], channel.clock, [*layout.head.notes]
        values, dt = column.values, channel.interval
        frames = _frames(channel, len(values), notes)
        if clock is not None:
            times = columns[clock.place]
            if times.skipped > column.skipped or (
                times.skipped + len(times.values) < column.skipped + len(values)
            ):
                raise InputError("an empty cell at one end of the time column")
            dt = _interval(clock, dt, times.values[0], spacing(clock.place, frames), notes)
        elif blank_line:
            notes.append(f"passed over blank rows, first at line {blank_line:,}, as no samples")
        if column.skipped:
            notes.append(f"{column.name} starts with empty cells; left out {column.skipped:,} rows")
        if column.first_empty and not channel.length:
            notes.append(f"{column.name} is empty or truncated from line {column.first_empty:,} on")
        if power := units.of_volts(channel.column.unit):
            values /= 10.0**-power
        return common.waveform(values, channel.column.name, dt, frames=frames, notes=tuple(notes))

    return [finish(channel) for channel in picked]
