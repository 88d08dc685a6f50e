"""Plot the main quantities of a sweep against one of its axes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Any

import polars as pl
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from boolchaos.findings.paper import CLAIMS
from boolchaos.report import style
from boolchaos.report.style import Drawing
from boolchaos.sweep.grid import Axis, show
from boolchaos.sweep.results import LYAPUNOV, Result, is_number, value_columns
from boolchaos.sweep.verdicts import SEED, without

# The title and the unit of each panel, by the id of its quantity.
MAIN_QUANTITIES = {
    LYAPUNOV: ("Lyapunov exponent", "per ns, simulated"),
    "rate": ("Pulse rate per node", "MS/s"),
    "bandwidth": ("Bandwidth", "MHz"),
    "lag_nmi": ("Largest NMI in a node", ""),
    "pair_nmi": ("Largest NMI of two nodes", ""),
    "zero_one_k": ("K of the 0-1 test", ""),
    "tow_n95_exponent": ("Tug-of-war N95", "exponent"),
    "tow_regret_exponent": ("Tug-of-war regret", "exponent"),
    "final_cdr": ("Lowest final CDR", ""),
}

_COLUMNS = 3
_PALETTE = (style.BLUE, style.ORANGE, style.GREEN, style.RED, style.PURPLE, style.SKY)
_MARKERS = "osD^vP"
_MAX_NAMED_CURVES = 12
_MAX_TICKS = 8
_MAX_LABEL_LENGTH = 28
_LOG_AXIS_RATIO = 30
_SHIFT, _MAX_TOTAL_SHIFT = 0.025, 0.1  # as fractions of the axis


def _label(text: str, length: int = _MAX_LABEL_LENGTH) -> str:
    """Shorten a user's text, and keep matplotlib from reading it as a formula."""
    text = text if len(text) <= length else f"{text[: length - 1]}…"
    return text.replace("$", r"\$")


class _Scale:
    """The horizontal axis. Numbers stand at their value, and anything else in the given order."""

    def __init__(self, axis: Axis, results: Sequence[Result]) -> None:
        values = {show(r.run.values[axis.name]): r.run.values[axis.name] for r in results}
        self.name = axis.name
        self.is_numeric = axis.name != SEED and all(map(is_number, values.values()))
        self.positions: dict[str, float] = (
            values if self.is_numeric else {text: index for index, text in enumerate(values)}
        )
        self._low, self._high = min(self.positions.values()), max(self.positions.values())
        self._is_log = self.is_numeric and 0 < _LOG_AXIS_RATIO * self._low <= self._high

    def position(self, result: Result, curve: int, curves: int) -> float:
        """Return a run's position. Curves are shifted slightly, so that none hides another."""
        position = self.positions[show(result.run.values[self.name])]
        shift = (curve - (curves - 1) / 2) * min(_SHIFT, _MAX_TOTAL_SHIFT / curves)
        if self._is_log:
            return float(position * (self._high / self._low) ** shift)
        return position + shift * (self._high - self._low if self.is_numeric else 4)

    def apply(self, axes: Axes) -> None:
        """Set the scale, the ticks and the label."""
        if self._is_log:
            axes.set_xscale("log")
        elif not self.is_numeric:
            axes.set_xlim(self._low - 0.5, self._high + 0.5)
        step = math.ceil(len(self.positions) / _MAX_TICKS)
        if step == 1 or not self.is_numeric:
            labels = list(map(_label, self.positions))[::step]
            slant: dict[str, Any] = {"rotation": 30, "ha": "right"}
            is_crowded = len("  ".join(labels)) > _MAX_LABEL_LENGTH
            ticks = list(self.positions.values())[::step]
            axes.set_xticks(ticks, labels, **(slant if is_crowded else {}))
            axes.set_xticks([], minor=True)
        axes.set_xlabel(self.name.replace("+", " = "))


def _look(index: int, count: int) -> dict[str, Any]:
    colours = _PALETTE if count <= len(_PALETTE) else style.sequential(count)
    return {"color": colours[index], "marker": _MARKERS[index % len(_MARKERS)]}


def _draw_curve(
    axes: Axes, points: dict[float, list[float | None]], look: dict[str, Any], is_joined: bool
) -> None:
    """Draw each run as a dot, and the mean and the range of the runs at each position."""
    positions = sorted(points)
    known = [[value for value in points[x] if value is not None] for x in positions]
    means = [fmean(values) if values else math.nan for values in known]
    axes.plot(positions, means, linestyle="-" if is_joined else "none", markersize=4, **look)
    for x, values in zip(positions, known, strict=True):
        if len(values) > 1:
            axes.plot([x] * len(values), values, ".-", color=look["color"], alpha=0.5, markersize=4)
        if len(values) < len(points[x]):
            place = axes.get_xaxis_transform()
            axes.plot(x, 0.03, "x", color=look["color"], transform=place, scaley=False)


def _legend_entries(curves: Sequence[str], has_paper: bool, has_gaps: bool) -> list[Line2D]:
    entries = []
    if 1 < len(curves) <= _MAX_NAMED_CURVES:
        for index, curve in enumerate(curves):
            entries.append(Line2D([], [], label=_label(curve, 60), **_look(index, len(curves))))
    if has_paper:
        entries.append(Line2D([], [], color=style.GREY, linestyle="--", label="the paper"))
    if has_gaps:
        entries.append(Line2D([], [], color=style.GREY, marker="x", ls="", label="no value"))
    return entries


def quantities(results: Sequence[Result]) -> list[str]:
    """Return the ids of the main quantities for which any run has a value."""
    known = {key for r in results for key, (value, _) in r.measured.items() if value is not None}
    return [key for key in MAIN_QUANTITIES if key in known]


def _data(axes: Sequence[Axis], results: Sequence[Result], keys: Sequence[str]) -> pl.DataFrame:
    rows = [
        (result.run.name, key, result.measured[key][0], result.measured[key][1].value)
        for result in results
        for key in keys
        if key in result.measured
    ]
    schema = {"run": pl.String, "id": pl.String, "measured": pl.Float64, "source": pl.String}
    values = value_columns(axes, [result.run for result in results])
    return values.join(pl.DataFrame(rows, schema, orient="row"), on="run", maintain_order="right")


def draw(axis: Axis, all_axes: Sequence[Axis], results: Sequence[Result]) -> Drawing:
    """Return a panel per main quantity, with a curve per combination of the other keys."""
    keys, scale = quantities(results), _Scale(axis, results)
    curves = list(dict.fromkeys(without(result, axis.name, SEED) for result in results))
    columns = 2 if len(keys) == 4 else min(len(keys), _COLUMNS)
    rows = math.ceil(len(keys) / columns)
    data = _data(all_axes, results, keys)
    entries = _legend_entries(curves, keys != [LYAPUNOV], data["measured"].has_nulls())
    legend_columns = 2 if any(len(str(entry.get_label())) > 24 for entry in entries) else 4
    figure = style.new_figure(2.0 * rows + 0.6 + 0.16 * math.ceil(len(entries) / legend_columns))
    for number, key in enumerate(keys):
        axes = figure.add_subplot(rows, columns, number + 1)
        points: dict[int, dict[float, list[float | None]]] = defaultdict(lambda: defaultdict(list))
        for result in results:
            if key in result.measured:
                curve = curves.index(without(result, axis.name, SEED))
                position = scale.position(result, curve, len(curves))
                points[curve][position].append(result.measured[key][0])
        for curve, values in points.items():
            _draw_curve(axes, values, _look(curve, len(curves)), scale.is_numeric)
        if key in CLAIMS:
            axes.axhline(CLAIMS[key].value, color=style.GREY, linestyle="--", linewidth=0.8)
        title, unit = MAIN_QUANTITIES[key]
        style.label_panel(axes, chr(ord("a") + number), title)
        axes.set_ylabel(unit)
        axes.margins(y=0.12)
        axes.autoscale_view()
        axes.ticklabel_format(axis="y", useOffset=False)
        scale.apply(axes)
    if entries:
        figure.legend(handles=entries, loc="outside upper center", ncols=legend_columns)
    return figure, data
