"""Figure 2: a node's signal, its pulse widths, and the NMI between nodes."""

from pathlib import Path

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from boolchaos.analysis.trains import PulseTrain, node_to_show, read_trains
from boolchaos.analysis.widths import linear_histogram, log_histogram
from boolchaos.core.tables import Table
from boolchaos.core.wording import scaled, time_base
from boolchaos.report import style
from boolchaos.report.style import Drawing
from boolchaos.waveforms.traces import read_traces
from boolchaos.waveforms.waveform import Waveform

_WINDOW_SECONDS = 100e-9
_PULSES_SHOWN = 50  # used instead if that window would show too few or too many pulses
_MAX_POINTS = 20_000


def _trace(axes: Axes, waveform: Waveform, train: PulseTrain) -> pl.DataFrame:
    dt, unit = time_base(train.dt)
    frame = waveform.frames[0]
    width = train.typical_width() if len(train.widths) else len(frame)
    span = _WINDOW_SECONDS / dt
    if not 10 <= span / width <= 200:
        span = _PULSES_SHOWN * width
    # Start just before the first pulse, because a record may be idle for a long time before it.
    first = int(max(0, train.frames[0].start - width)) if train.frames[0].pulses else 0
    stop = min(first + round(span) + 1, len(frame))
    shown = np.arange(first, stop, (stop - first) // _MAX_POINTS + 1)
    volts = frame[shown].astype(np.float64) * waveform.gain + waveform.offset
    factor, name = scaled(min(span, len(frame)) * dt, "s", unit)
    axes.plot(shown * dt / factor, volts, color="black", linewidth=0.6)
    axes.axhline(train.threshold, color=style.ORANGE, linestyle="--", label="threshold")
    axes.set(xlabel=f"Time ({name})", ylabel="Voltage (V)")
    axes.margins(x=0, y=0.2)
    axes.legend(loc="upper right", borderaxespad=0)
    return pl.DataFrame({"series": "trace", "x": shown * dt, "y": volts})


def _widths(axes: Axes, train: PulseTrain, log: bool) -> pl.DataFrame:
    if not len(train.widths):
        style.leave_empty(axes, "No complete pulse")
        return pl.DataFrame()
    dt, unit = time_base(train.dt)
    if log:
        histogram = log_histogram(train, 6)
        edges = np.log2(histogram.edges * (1 if train.dt is None else dt * 1e9))
        factor, name = 1.0, "sample" if train.dt is None else "ns"
        axes.set(xlabel=f"T = log₂(ΔT / {name})", ylabel="Pulses per unit of T")
    else:
        histogram = linear_histogram(train, 80)
        edges = histogram.edges * dt
        factor, name = scaled(edges[-1], "s", unit)
        axes.set(xlabel=f"Pulse width ΔT ({name})", ylabel="Pulses per bin")
    # The bins hold whole numbers of samples, so their widths in T differ.
    bin_widths = np.diff(edges) if log else 1.0
    both, high, low = (
        counts / bin_widths
        for counts in (histogram.high + histogram.low, histogram.high, histogram.low)
    )
    axes.stairs(both, edges / factor, fill=True, color="#BBBBBB", linewidth=0, label="both")
    axes.stairs(high, edges / factor, color=style.RED, linewidth=1, label="high")
    axes.stairs(low, edges / factor, color=style.BLUE, linewidth=1, linestyle="--", label="low")
    not_shown = len(train.widths) - histogram.high.sum() - histogram.low.sum()
    title = f"{not_shown} longer pulses not shown" if not_shown else None
    axes.legend(loc="upper left" if log else "upper right", title=title)
    heights = {"both": both, "high": high, "low": low}
    bins = {"x": edges[:-1], "x_to": edges[1:]}
    return pl.concat(pl.DataFrame({"series": key, **bins, "y": y}) for key, y in heights.items())


def _matrix(axes: Axes, pairs: pl.DataFrame) -> pl.DataFrame:
    pairs = pairs.drop_nulls(["nmi", "shuffled"])
    if pairs.is_empty():
        style.label_panel(axes, "d", "NMI between nodes")
        style.leave_empty(axes, "Too few nodes have enough pulses")
        return pl.DataFrame()
    together = pairs["together"]
    if together.min():
        title = "NMI, captured together"
    elif together.max():
        title = "NMI, not all captured together"
    else:
        title = "NMI, not captured together"
    style.label_panel(axes, "d", title)
    nodes, indices = np.unique(pairs.select("node_a", "node_b").to_numpy(), return_inverse=True)
    a, b = indices.reshape(-1, 2).T
    nmi, floor = pairs["nmi"].to_numpy(), pairs["shuffled"].to_numpy().mean()
    matrix = np.full((len(nodes), len(nodes)), np.nan)
    matrix[a, b] = matrix[b, a] = nmi
    image = axes.imshow(matrix, cmap=style.SEQUENTIAL, vmin=0, vmax=1.25 * max(nmi.max(), floor))
    bar = axes.figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.06, 1)))
    bar.ax.axhline(floor, color="black", linewidth=1.5)
    bar.set_label(f"NMI (line: shuffled floor, {floor:.2g})")
    steps = MaxNLocator(5, integer=True, steps=[1, 2, 4, 5, 8, 10]).tick_values(0, len(nodes))
    ticks = sorted({max(int(step) - 1, 0) for step in steps if 0 <= step <= len(nodes)})
    axes.set_xticks(ticks, nodes[ticks])
    axes.set_yticks(ticks, nodes[ticks])
    axes.set(xlabel="Node", ylabel="Node")
    axes.spines[:].set_visible(False)
    return pairs.select("node_a", "node_b", "together", "nmi", "shuffled")


def draw(traces: list[Path], pulses: list[Path], pairs: Table, node: int) -> Drawing:
    """Draw `node`. If it is missing or has no pulses, draw the node with the most pulses.

    Times in the returned data are in seconds, or in samples if the waveform has no time base.
    """
    node = node_to_show(pulses, node)
    waveform = next(trace for trace in read_traces(traces) if trace.node == node).load()
    (train,) = read_trains(pulses, [node])

    figure = style.new_figure(5.2)
    (a, b), (c, d) = figure.subplots(2, 2, height_ratios=(0.8, 1))
    style.label_panel(a, "a", f"Signal of node {train.node}")
    style.label_panel(b, "b", "Pulse widths")
    style.label_panel(c, "c", "Logarithms of the widths")
    panels = {
        "a": _trace(a, waveform, train),
        "b": _widths(b, train, log=False),
        "c": _widths(c, train, log=True),
        "d": _matrix(d, pairs),
    }
    return figure, style.join_panels(panels)
