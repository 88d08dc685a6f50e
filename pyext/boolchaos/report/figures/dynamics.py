"""The twin's dynamics: which lattices settle, and how fast nearby runs part."""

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

SOURCE = Source.VIRTUAL  # these experiments are simulated, whatever the bench
# By whether there is an XNOR and whether there is a fixed point: label, colour, marker, shift.
_KINDS = {
    (False, True): ("All XOR: has a fixed point", BLUE, "o", -0.2),
    (True, True): ("One XNOR: has a fixed point", GREEN, "s", 0.2),
    (True, False): ("One XNOR: no fixed point", RED, "D", 0.2),
}
_EARLIEST = 0.1  # ns; a lattice that starts at rest is drawn here
_STILL_GOING = 4  # such runs are drawn at this many times the duration


def draw(runs: Table, exponents: Table, distances: Table) -> Drawing:
    """The figure, and its data: the runs from random starts, then the distances."""
    runs = runs.filter(start="random").with_columns(pl.col("settling_time_s").cast(pl.Float64))
    topologies = runs.partition_by("topology")
    figure = new_figure(4.9)
    grid = figure.add_gridspec(2, len(topologies), height_ratios=[5, 4])
    keys: dict[str, Artist] = {}
    for at, own in enumerate(topologies):
        axes = figure.add_subplot(grid[0, at])
        _draw_settling(axes, own)
        label_panel(axes, chr(ord("a") + at), own["topology"][0].replace("-", " ").capitalize())
        handles, labels = axes.get_legend_handles_labels()
        keys |= dict(zip(labels, handles, strict=True))
        if at:
            axes.tick_params(labelleft=False)
        else:
            axes.set_ylabel("Time to settle (ns)")
    figure.legend(keys.values(), keys.keys(), loc="outside upper center", ncols=len(keys))

    axes = figure.add_subplot(grid[1, :])
    _draw_divergence(axes, exponents, distances)
    label_panel(axes, chr(ord("a") + len(topologies)), "Two runs, one of them nudged")
    shown = runs.select("topology", "side", "xnor_node", "has_fixed_point", "settling_time_s")
    return figure, pl.concat([shown, distances.drop("source")], how="diagonal_relaxed")


def _draw_settling(axes: Axes, runs: pl.DataFrame) -> None:
    sides, duration = runs["side"].unique().sort().to_numpy(), runs["duration_s"][0] * 1e9
    for (xnor, fixed), (label, colour, marker, shift) in _KINDS.items():
        own = runs.filter(pl.col("xnor_node").is_not_null() == xnor, has_fixed_point=fixed)
        if own.is_empty():
            continue
        starts = own["run"].to_numpy()
        x = sides.searchsorted(own["side"]) + shift + 0.3 * ((starts - 0.5) / starts.max() - 0.5)
        times = (own["settling_time_s"] * 1e9).fill_null(_STILL_GOING * duration)
        axes.semilogy(x, times.clip(_EARLIEST), marker, color=colour, markersize=3, label=label)
    axes.axhspan(duration, _STILL_GOING**2 * duration, color="#EEEEEE", zorder=0)
    decades = 10.0 ** np.arange(np.log10(_EARLIEST), np.log10(duration))
    names = [f"≤{_EARLIEST}", *(f"{decade:,.0f}" for decade in decades[1:])]
    going = f"Going at\n{duration / 1e3:g} µs"
    axes.set_yticks([*decades, _STILL_GOING * duration], [*names, going])
    axes.set_xticks(range(len(sides)), [f"{side}×{side}" for side in sides])
    axes.minorticks_off()
    for between in range(1, len(sides)):
        axes.axvline(between - 0.5, color="#DDDDDD", linewidth=0.6, zorder=1)
    axes.set(
        xlabel="Cells",
        xlim=(-0.6, len(sides) - 0.4),
        ylim=(_EARLIEST / 2, _STILL_GOING**2 * duration),
    )


def _draw_divergence(axes: Axes, exponents: pl.DataFrame, curves: pl.DataFrame) -> None:
    if exponents.is_empty():
        leave_empty(axes, "No exponent could be measured")
        return
    for row in exponents.iter_rows(named=True):
        own = curves.filter(pl.col("distance_s") > 0, network=row["network"])
        colour, style = (BLUE, "-") if row["network"] == "lattice" else (ORANGE, "--")
        exponent = f"λ = {row['exponent_per_ns']:z.2f} ± {row['uncertainty_per_ns']:.2f} per ns"
        label = f"{row['network'].capitalize()}: {exponent}"
        axes.semilogy(own["time_s"] * 1e9, own["distance_s"], style, color=colour, label=label)
        fit = own.filter("fitted")
        axes.semilogy(fit["time_s"] * 1e9, fit["distance_s"], color=colour, linewidth=5, alpha=0.3)
    axes.set(xlabel="Time after the nudge (ns)", ylabel="Distance (s)", xmargin=0)
    axes.legend(loc="center right")
