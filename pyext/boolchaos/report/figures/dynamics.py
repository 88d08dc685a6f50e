"""The twin's dynamics: which lattices settle, and how fast nearby runs diverge."""

import numpy as np
import polars as pl
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from boolchaos.core.source import Source
from boolchaos.core.tables import Table
from boolchaos.report.style import (
    BLUE,
    GREEN,
    ORANGE,
    RED,
    Drawing,
    label_panel,
    leave_empty,
    new_figure,
)

SOURCE = Source.VIRTUAL  # These experiments are always simulated, whichever bench is used.
# The label, colour, marker and horizontal shift for each (has an XNOR, has a fixed point).
_KINDS = {
    (False, True): ("All XOR: has a fixed point", BLUE, "o", -0.2),
    (True, True): ("One XNOR: has a fixed point", GREEN, "s", 0.2),
    (True, False): ("One XNOR: no fixed point", RED, "D", 0.2),
}
_MIN_TIME_NS = 0.1  # Shorter times, including a start at a fixed point, are drawn here.
_UNSETTLED_FACTOR = 4  # Runs that never settle are drawn at this multiple of the duration.


def draw(runs: Table, exponents: Table, distances: Table) -> Drawing:
    """Return the figure and its data: first the runs from random starts, then the distances."""
    runs = runs.filter(start="random").with_columns(pl.col("settling_time_s").cast(pl.Float64))
    topologies = runs.partition_by("topology")
    figure = new_figure(4.9)
    grid = figure.add_gridspec(2, len(topologies), height_ratios=[5, 4])
    legend: dict[str, Artist] = {}
    for column, subset in enumerate(topologies):
        axes = figure.add_subplot(grid[0, column])
        _draw_settling(axes, subset)
        label_panel(
            axes, chr(ord("a") + column), subset["topology"][0].replace("-", " ").capitalize()
        )
        handles, labels = axes.get_legend_handles_labels()
        legend |= dict(zip(labels, handles, strict=True))
        if column:
            axes.tick_params(labelleft=False)
        else:
            axes.set_ylabel("Time to settle (ns)")
    figure.legend(legend.values(), legend.keys(), loc="outside upper center", ncols=len(legend))

    axes = figure.add_subplot(grid[1, :])
    _draw_divergence(axes, exponents, distances)
    label_panel(
        axes, chr(ord("a") + len(topologies)), "Distance between a run and its perturbed copy"
    )
    shown = runs.select("topology", "side", "xnor_node", "has_fixed_point", "settling_time_s")
    return figure, pl.concat([shown, distances.drop("source")], how="diagonal_relaxed")


def _draw_settling(axes: Axes, runs: pl.DataFrame) -> None:
    sides, duration = runs["side"].unique().sort().to_numpy(), runs["duration_s"][0] * 1e9
    for (xnor, fixed), (label, colour, marker, shift) in _KINDS.items():
        subset = runs.filter(pl.col("xnor_node").is_not_null() == xnor, has_fixed_point=fixed)
        if subset.is_empty():
            continue
        starts = subset["run"].to_numpy()
        x = sides.searchsorted(subset["side"]) + shift + 0.3 * ((starts - 0.5) / starts.max() - 0.5)
        times = (subset["settling_time_s"] * 1e9).fill_null(_UNSETTLED_FACTOR * duration)
        axes.semilogy(x, times.clip(_MIN_TIME_NS), marker, color=colour, markersize=3, label=label)
    axes.axhspan(duration, _UNSETTLED_FACTOR**2 * duration, color="#EEEEEE", zorder=0)
    decades = 10.0 ** np.arange(np.log10(_MIN_TIME_NS), np.log10(duration))
    names = [f"≤{_MIN_TIME_NS}", *(f"{decade:,.0f}" for decade in decades[1:])]
    unsettled = f"Not within\n{duration / 1e3:g} µs"
    axes.set_yticks([*decades, _UNSETTLED_FACTOR * duration], [*names, unsettled])
    axes.set_xticks(range(len(sides)), [f"{side}×{side}" for side in sides])
    axes.minorticks_off()
    for between in range(1, len(sides)):
        axes.axvline(between - 0.5, color="#DDDDDD", linewidth=0.6, zorder=1)
    axes.set(
        xlabel="Size (cells)",
        xlim=(-0.6, len(sides) - 0.4),
        ylim=(_MIN_TIME_NS / 2, _UNSETTLED_FACTOR**2 * duration),
    )


def _draw_divergence(axes: Axes, exponents: pl.DataFrame, curves: pl.DataFrame) -> None:
    if exponents.is_empty():
        leave_empty(axes, "No exponent could be measured")
        return
    for row in exponents.iter_rows(named=True):
        subset = curves.filter(pl.col("distance_s") > 0, network=row["network"])
        colour, style = (BLUE, "-") if row["network"] == "lattice" else (ORANGE, "--")
        exponent = f"λ = {row['exponent_per_ns']:z.2f} ± {row['uncertainty_per_ns']:.2f} per ns"
        label = f"{row['network'].capitalize()}: {exponent}"
        if row["source"] == Source.ROUTED:
            label += "\n(uncalibrated prediction)"
        axes.semilogy(
            subset["time_s"] * 1e9, subset["distance_s"], style, color=colour, label=label
        )
        fit = subset.filter("fitted")
        axes.semilogy(fit["time_s"] * 1e9, fit["distance_s"], color=colour, linewidth=5, alpha=0.3)
    axes.set(xlabel="Time after the perturbation (ns)", ylabel="Distance (s)", xmargin=0)
    axes.legend(loc="best")
