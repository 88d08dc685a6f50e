"""Draw the results of the tests for chaos, for the signal and its surrogates."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from boolchaos.core.tables import Table
from boolchaos.report.style import (
    GREY,
    RED,
    Drawing,
    label_panel,
    leave_empty,
    new_figure,
    sequential,
)

_MEASURES = {
    "noise_limit_percent": ("Titration", "Noise limit (%)"),
    "correlation_dimension": ("Dimension", "Slope on the plateau"),
    "zero_one_k": ("0-1 test", "K"),
    "permutation_entropy_bits": ("Entropy", "Permutation entropy (bits)"),
}


def draw(tests: Table, curves: Table) -> Drawing:
    """Return the figure, and its data in long form."""
    if tests.is_empty():
        figure = new_figure(1.2)
        leave_empty(figure.subplots(), "Too few pulses or points to test for chaos")
        return figure, curves
    figure = new_figure(5.6)
    panels: dict[str, Axes] = {}
    rows = figure.add_gridspec(3, height_ratios=[2, 3, 2.6])
    for row, letters in enumerate(["a", "bc", "defg"]):
        cells = rows[row].subgridspec(1, len(letters))
        panels |= {letter: figure.add_subplot(cells[index]) for index, letter in enumerate(letters)}

    _draw_excerpt(panels["a"], curves.filter(curve="volts"))
    label_panel(panels["a"], "a", f"Node {tests['node'][0]}: the input of the tests")
    panels["c"].sharey(panels["b"])
    panels["c"].sharex(panels["b"])
    for number, (letter, name) in enumerate([("b", "the signal"), ("c", "one surrogate")]):
        _draw_slopes(panels[letter], curves.filter(curve="slope", surrogate=number))
        label_panel(panels[letter], letter, f"Slopes of {name}")
    if panels["c"].lines:
        panels["c"].legend(
            title="Embedding dimension",
            loc="upper center",
            ncols=4,
            handlelength=1,
            columnspacing=1,
        )
        panels["c"].set_ylim(0, 1.35 * panels["c"].get_ylim()[1])
    for letter, (column, (title, label)) in zip("defg", _MEASURES.items(), strict=True):
        _draw_measure(panels[letter], tests[column].cast(pl.Float64).to_list(), label)
        label_panel(panels[letter], letter, title)

    values = tests.with_columns(pl.col(list(_MEASURES)).cast(pl.Float64)).unpivot(
        list(_MEASURES), index="surrogate", variable_name="curve", value_name="y"
    )
    return figure, pl.concat([curves.drop("source"), values], how="diagonal_relaxed")


def _draw_excerpt(axes: Axes, volts: pl.DataFrame) -> None:
    handles: list[Line2D] = []
    for number, label, colour, style in ((1, "Surrogate", GREY, "--"), (0, "Signal", RED, "-")):
        rows = volts.filter(surrogate=number)
        handles += axes.plot(rows["x"], rows["y"], style, color=colour, linewidth=1, label=label)
    axes.set(xlabel="Point of the downsampled waveform", ylabel="Voltage (V)", xmargin=0)
    axes.legend(handles=handles[::-1], loc="lower right", bbox_to_anchor=(1, 0.95), ncols=2)


def _draw_slopes(axes: Axes, slopes: pl.DataFrame) -> None:
    if slopes.is_empty():
        leave_empty(axes, "No radius has both enough\npairs and enough resolution")
        return
    curves = slopes.partition_by("embedding")
    for curve, colour in zip(curves, sequential(len(curves)), strict=True):
        axes.semilogx(curve["x"], curve["y"], color=colour, label=str(curve["embedding"][0]))
    axes.set(xlabel="Radius (V)", ylabel="Local slope")


def _draw_measure(axes: Axes, values: list[float | None], label: str) -> None:
    if all(value is None for value in values):
        leave_empty(axes, "No plateau in\nthe signal or in\nany surrogate")
        return
    signal, *surrogates = (np.nan if value is None else value for value in values)
    positions = np.linspace(0.75, 1.25, len(surrogates) + 2)[1:-1]
    axes.plot([0], [signal], "D", color=RED)
    axes.plot(positions, surrogates, "o", color=GREY, markersize=3)
    if np.isnan(signal):
        axes.text(0, 0.5, "no\nplateau", ha="center", transform=axes.get_xaxis_transform())
    else:
        axes.axhline(signal, color=RED, linewidth=0.6, linestyle=":")
    axes.set_xticks([0, 1], ["Signal", "Surrogates"])
    axes.set(xlim=(-0.5, 1.5), ylabel=label, ymargin=0.1)
    axes.ticklabel_format(axis="y", useOffset=False)
