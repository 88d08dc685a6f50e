"""One waveform with its threshold, its levels and its pulse widths: `boolchaos pulses --plot`."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator

from boolchaos.analysis.pulses import Pulses
from boolchaos.core.source import Source
from boolchaos.core.storage import atomic
from boolchaos.report import style
from boolchaos.waveforms.waveform import Waveform

_COLUMNS = 1500
_PULSES_IN_DETAIL = 24
_BINS = 48


def _draw(axes: Axes, waveform: Waveform, frame: int, start: int, stop: int, place: int) -> None:
    """Part of a frame, from sample `place` of the axis; as its envelope, if it is long."""
    codes = waveform.frames[frame][start:stop]
    step, columns = waveform.dt or 1, max(_COLUMNS // len(waveform.frames), 8)
    if len(codes) <= 2 * _COLUMNS:
        volts = codes.astype(np.float64) * waveform.gain + waveform.offset
        axes.plot((place + np.arange(len(codes))) * step, volts, color=style.BLUE, linewidth=0.7)
        return
    edges = np.linspace(0, len(codes), columns, endpoint=False).astype(np.intp)
    low, high = (
        end.reduceat(codes, edges).astype(np.float64) * waveform.gain + waveform.offset
        for end in (np.minimum, np.maximum)
    )
    axes.fill_between((place + edges) * step, low, high, color=style.BLUE, linewidth=0.5)


def _time_axis(axes: Axes, waveform: Waveform, what: str) -> None:
    axes.set_xlabel(what if waveform.dt else f"{what} (samples)")
    axes.xaxis.set_major_formatter(EngFormatter(unit="s" if waveform.dt else ""))


def _record(axes: Axes, waveform: Waveform) -> str:
    frames, length = len(waveform.frames), len(waveform.frames[0])
    shown = min(frames, _PULSES_IN_DETAIL)
    for frame in range(shown):
        _draw(axes, waveform, frame, 0, length, frame * length)
        if frame:
            axes.axvline(frame * length * (waveform.dt or 1), color=style.GREY, linewidth=0.4)
    _time_axis(axes, waveform, "Time" if frames == 1 else "Time, with frames end to end")
    return "Record" if frames == 1 else f"{shown} of {frames:,} frames"


def _detail(axes: Axes, waveform: Waveform, pulses: Pulses) -> None:
    """The first pulses, which all lie in the first frame that has any."""
    index, frame = next(((i, f) for i, f in enumerate(pulses.frames) if f.pulses))
    span = int(pulses.widths[: min(frame.pulses, _PULSES_IN_DETAIL)].sum())
    start = max(frame.start - span // 20 - 2, 0)
    _draw(axes, waveform, index, start, frame.start + span + span // 20 + 3, start)
    _time_axis(axes, waveform, "Time")
    axes.locator_params(axis="x", nbins=5)


def _levels(axes: Axes, waveform: Waveform) -> None:
    frames = waveform.frames
    least = min(float(frame.min()) for frame in frames)
    most = max(float(frame.max()) for frame in frames)
    # Bins hold whole numbers of ADC steps, or they would alternate between full and half full.
    steps = np.diff(np.unique(frames[0][:: len(frames[0]) // 100_000 + 1]).astype(np.float64))
    step = max(float(steps.min()) if len(steps) else 1.0, (most - least) * 1e-6)
    width = step * np.ceil(((most - least) / step + 1) / _BINS)
    bins = int((most - least + step / 2) / width) + 1
    ends = (least - step / 2, least - step / 2 + bins * width)
    counts = sum(np.histogram(frame, bins, ends)[0] for frame in frames)
    edges = np.linspace(*ends, bins + 1) * waveform.gain + waveform.offset
    share = 100 * np.asarray(counts) / waveform.samples
    axes.stairs(share, edges, orientation="horizontal", fill=True, color=style.BLUE)
    axes.set_xlabel("Samples (%)")
    axes.tick_params(labelleft=False)
    axes.locator_params(axis="x", nbins=3)


def _widths(axes: Axes, waveform: Waveform, pulses: Pulses) -> None:
    widths, step = pulses.widths, waveform.dt or 1
    least, most = float(widths.min()), float(widths.max())
    wide = most > 50 * least
    edges = (np.geomspace if wide else np.linspace)(0.9 * least, 1.1 * most, _BINS + 1)
    if widths.dtype.kind == "u":
        # Whole samples again: edges halfway between them, and evenly spaced if they can be.
        even = np.arange(np.floor(edges[0]), edges[-1] + 1, np.ceil(edges[1] - edges[0]))
        edges = np.unique([*np.ceil(edges), np.ceil(edges[-1]) + 1] if wide else even) - 0.5
        edges = np.append(edges, 2 * edges[-1] - edges[-2])
    high = pulses.high
    kinds = (("High", high, style.ORANGE, "-"), ("Low", ~high, style.BLUE, "--"))
    for label, chosen, colour, line in kinds:
        counts = np.histogram(widths[chosen], edges)[0]
        axes.stairs(counts, edges * step, color=colour, linestyle=line, linewidth=1.1, label=label)
    axes.set(xscale="log" if wide else "linear", ylabel="Pulses")
    axes.xaxis.set_major_locator(LogLocator(numticks=5) if wide else MaxNLocator(4))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    _time_axis(axes, waveform, "Pulse width")
    axes.margins(y=0.2)
    axes.legend(ncols=2, loc="upper right", borderaxespad=0)


def plot_trace(waveform: Waveform, pulses: Pulses, title: str, path: Path) -> None:
    """Write the figure, in the format of the path's suffix."""
    figure = style.new_figure(4.6)
    figure.suptitle(title, parse_math=False)
    record, levels, detail, widths = figure.subplot_mosaic("aaaab;cccdd").values()
    levels.sharey(record)
    style.label_panel(record, "a", _record(record, waveform))
    _levels(levels, waveform)
    if len(pulses.widths):
        _detail(detail, waveform, pulses)
        _widths(widths, waveform, pulses)
    else:
        style.leave_empty(detail, "No whole pulse at this threshold")
        style.leave_empty(widths, "No widths")
    style.label_panel(levels, "b", "Levels")
    style.label_panel(detail, "c", "First pulses")
    style.label_panel(widths, "d", f"{len(pulses.widths):,} widths")
    for axes in (record, levels, detail)[: 3 if len(pulses.widths) else 2]:
        line = axes.axhline(pulses.threshold, color=style.RED, linestyle="--", linewidth=0.9)
    for axes in (record, detail):
        axes.set_ylabel("Signal (V)")
        axes.margins(x=0)
    label = f"Threshold, {pulses.threshold:.4g} V"
    record.legend([line], [label], loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    figure.supxlabel(f"Data source: {Source.FILES}", x=0.995, ha="right", fontsize=7)
    with atomic(path) as scratch:
        figure.savefig(scratch, dpi=200)
