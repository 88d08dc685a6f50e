"""The figure that compares the control experiments with the recorded pulse widths."""

from typing import Annotated

import polars as pl
from matplotlib.axes import Axes

from boolchaos.bandits.controls import PRINTED_OMEGA, RATIOS, RECORDED
from boolchaos.bandits.rows import Sweep, loaded_as
from boolchaos.findings.bandit_controls import LABELS
from boolchaos.report.figures.bandit_axes import label_logarithms, with_sources
from boolchaos.report.style import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    RED,
    Drawing,
    label_panel,
    leave_empty,
    new_figure,
)

_COLOURS = dict(zip(LABELS, ("black", BLUE, ORANGE, GREEN, PURPLE, RED), strict=True))
_MARKERS = dict(zip(LABELS, "os^vDX", strict=True))
# The ratios for ω as printed are too large to share an axis with the others.
_COMPARED = [control for control in LABELS if control not in (RECORDED, PRINTED_OMEGA)]


def _ratios(axes: Axes, ratios: pl.DataFrame, metric: str, name: str) -> pl.DataFrame:
    shown = ratios.filter(pl.col("policy").is_in(_COMPARED), metric=metric)
    for place, control in enumerate(_COMPARED):
        own, colour = shown.filter(policy=control), _COLOURS[control]
        x = [group + 0.16 * (place - 1.5) for group in range(len(own))]
        axes.vlines(x, own["low"].to_numpy(), own["high"].to_numpy(), color=colour, lw=1)
        axes.plot(x, own["ratio"], _MARKERS[control], color=colour, ms=3.5)
    axes.axhline(1, color="black", lw=0.6, zorder=0)
    axes.set_xticks(range(len(own)), ["All" if arms is None else str(arms) for arms in own["arms"]])
    axes.set(xlabel="Arms M", ylabel=f"{name}, control / recorded")
    return shown


def _tuning(axes: Axes, sweep: pl.DataFrame) -> pl.DataFrame:
    sizes = sweep["arms"].unique().sort()
    shown = sweep.filter(arms=sizes[len(sizes) // 2])
    for control, label in LABELS.items():
        # The control with the best arm moved has no sweep, so it only adds a legend entry.
        own = shown.filter(policy=control)
        form, colour = f"{_MARKERS[control]}-", _COLOURS[control]
        axes.plot(own["k"], own["last_regret"], form, color=colour, ms=2.5, lw=0.7, label=label)
    axes.set(xlabel="k", ylabel="Regret at the last play", yscale="log")
    label_logarithms(axes.yaxis)
    return shown


def draw(ratios: Annotated[pl.DataFrame, loaded_as(RATIOS)], control_sweep: Sweep) -> Drawing:
    """Draw the figure, and return it with the data that it shows."""
    figure = new_figure(3.1)
    if control_sweep.is_empty():
        leave_empty(figure.add_subplot(), "The controls were not run")
        return figure, with_sources({})
    a, b, c = figure.subplots(1, 3)
    panels = {
        "a": _ratios(a, ratios, "regret", "$R_f$"),
        "b": _ratios(b, ratios, "n95", "$N_{95}$"),
        "c": _tuning(c, control_sweep),
    }
    label_panel(a, "a", "Final regret")
    label_panel(b, "b", "Plays to a CDR of 0.95")
    label_panel(c, "c", f"Tuning k, {panels['c']['arms'][0]} arms")
    figure.legend(loc="outside upper center", ncols=6, handlelength=1.4, columnspacing=1.2)
    return figure, with_sources(panels)
