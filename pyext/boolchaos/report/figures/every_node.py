"""Draw the spectra, autocorrelations, widths and lagged NMI of all nodes, and lattice maps."""

import math

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from boolchaos.analysis.geometry import covers_lattice
from boolchaos.core.tables import Table
from boolchaos.core.wording import counted, main_unit, scaled
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.report import style
from boolchaos.report.style import Drawing

_MAX_POINTS = 400


def _band(
    axes: Axes,
    table: pl.DataFrame,
    x: str,
    y: str,
    colour: str,
    label: str,
    factor: float = 1.0,
    fill: float = np.nan,
) -> pl.DataFrame:
    """Draw the mean and range over the nodes. Outside its own points, a node's value is `fill`."""
    table = table.select("node", x, y).drop_nulls()
    grid = np.unique(table[x].to_numpy())
    grid = grid[:: len(grid) // _MAX_POINTS + 1]
    points = table.select(x, y).to_numpy()
    nodes = np.split(points, np.flatnonzero(np.diff(table["node"].to_numpy())) + 1)
    curves = [np.interp(grid, node[:, 0], node[:, 1], fill, fill) for node in nodes]
    mean = np.nanmean(curves, axis=0)
    minimum, maximum = np.nanmin(curves, axis=0), np.nanmax(curves, axis=0)
    axes.fill_between(grid / factor, minimum, maximum, color=colour, alpha=0.25, linewidth=0)
    linestyle = "--" if label in ("low", "shuffled") else "-"
    axes.plot(grid / factor, mean, linestyle, color=colour, linewidth=1, label=label)
    return pl.DataFrame({"series": label, "x": grid, "mean": mean, "min": minimum, "max": maximum})


def _spectra(axes: Axes, table: pl.DataFrame, unit: str) -> pl.DataFrame:
    table = table.filter(pl.col("density") > 0).with_columns(pl.col("density").log10() * 10)
    factor, frequency_unit = scaled(float(np.median(table["frequency"].to_numpy())), "Hz", unit)
    density_unit = "V²/Hz" if unit == "s" else "V²·sample"
    axes.set(
        xscale="log",
        xlabel=f"Frequency ({frequency_unit})",
        ylabel=f"Density (dB re 1 {density_unit})",
    )
    nodes = counted(table["node"].n_unique(), "node")
    return _band(axes, table, "frequency", "density", style.BLUE, nodes, factor)


def _autocorrelation(axes: Axes, table: pl.DataFrame, unit: str) -> pl.DataFrame:
    factor, name = scaled(table["lag"].to_numpy().max(), "s", unit)
    axes.set(xlabel=f"Lag ({name})", ylabel="Autocorrelation")
    axes.axhline(0, color=style.GREY, linewidth=0.5)
    return _band(axes, table, "lag", "autocorrelation", style.BLUE, "mean", factor)


def _widths(axes: Axes, table: pl.DataFrame, unit: str) -> pl.DataFrame:
    start, end = pl.col("width_from"), pl.col("width_to")
    pulses = (pl.col("high") + pl.col("low")).sum().over("node")
    table = table.with_columns(
        pl.col("high", "low") / pulses / (end / start).log(2), width=(start * end).sqrt()
    )
    factor, name = scaled(table["width"].to_numpy().max(), "s", unit)
    axes.set(xscale="log", xlabel=f"Pulse width ({name})", ylabel="Fraction of pulses per octave")
    levels = (("high", style.RED), ("low", style.BLUE))
    return pl.concat(_band(axes, table, "width", y, colour, y, factor, 0) for y, colour in levels)


def _lag_nmi(axes: Axes, table: pl.DataFrame, unit: str) -> pl.DataFrame:
    floor = _band(axes, table, "lag", "shuffled", style.GREY, "shuffled")
    nmi = _band(axes, table, "lag", "nmi", style.BLUE, "in order")
    axes.set(xscale="log", xlabel="Lag (pulses)", ylabel="NMI")
    axes.set_ylim(0, 1.3 * axes.get_ylim()[1])
    return pl.concat([nmi, floor])


def _map(axes: Axes, nodes: pl.DataFrame, label: str, lattice: LatticeSettings) -> None:
    """Draw one rectangle per node.

    The two nodes of a hexagonal cell are side by side, and copies of the lattice are tiled.
    """
    across, width = math.ceil(lattice.copies**0.5), lattice.nodes_per_copy // lattice.rows
    down = math.ceil(lattice.copies / across)
    values = np.full(down * across * lattice.nodes_per_copy, np.nan)
    values[nodes["node"].to_numpy() - 1] = nodes["value"].to_numpy()
    grid = values.reshape(down, across, lattice.rows, width).swapaxes(1, 2)
    image = axes.imshow(
        grid.reshape(down * lattice.rows, -1),
        cmap=style.SEQUENTIAL,
        extent=(0.5, across * lattice.cols + 0.5, down * lattice.rows + 0.5, 0.5),
        aspect="auto",
        interpolation="nearest",
    )
    axes.figure.colorbar(image, ax=axes, label=label, location="bottom", ticks=MaxNLocator(4))
    tiled = f" ({across} copies per row)" if lattice.copies > 1 else ""
    axes.set(xlabel=f"Column{tiled}", ylabel="Row")
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def _by_node(
    axes: Axes, nodes: pl.DataFrame, label: str, lattice: LatticeSettings | None
) -> pl.DataFrame:
    nodes = nodes.drop_nulls()
    if nodes.is_empty():
        style.leave_empty(axes, "No node has a value")
        return nodes
    if lattice is None or lattice.topology == "file":
        axes.plot(nodes["node"], nodes["value"], "o", markersize=3)
        axes.set(xlabel="Node" if lattice else "Node (position unknown)", ylabel=label)
    else:
        _map(axes, nodes, label, lattice)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    return nodes.with_columns(series=pl.lit(label))


def draw(
    nodes: Table,
    spectra: Table,
    autocorrelation: Table,
    widths: Table,
    lag_nmi: Table,
    lattice: LatticeSettings,
) -> Drawing:
    """Return the figure and its data."""
    figure = style.new_figure(7.0)
    rows = figure.add_gridspec(2, height_ratios=(1.65, 1))
    above, below = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
    axes = dict(zip("abcdefg", [*above.subplots(2, 2).flat, *below.subplots(1, 3)], strict=True))
    unit, data = main_unit(nodes["time_unit"]), {}
    curves = (
        ("a", "Spectrum", spectra, _spectra),
        ("b", "Autocorrelation", autocorrelation, _autocorrelation),
        ("c", "Pulse widths", widths, _widths),
        ("d", "NMI within a node", lag_nmi.drop_nulls(), _lag_nmi),
    )
    for letter, title, table, plot in curves:
        style.label_panel(axes[letter], letter, title)
        comparable = table.filter(time_unit=unit) if "time_unit" in table.columns else table
        if comparable.is_empty():
            style.leave_empty(axes[letter], "The traces are too short or too uniform")
        else:
            data[letter] = plot(axes[letter], comparable, unit)
            axes[letter].legend()
            if axes[letter].get_xscale() == "log":
                axes[letter].xaxis.set_major_formatter("{x:g}")
                axes[letter].minorticks_off()
    known_lattice = lattice if covers_lattice(lattice, nodes["node"]) else None
    maps = (
        ("e", "Pulse rate", "rate", "S/s"),
        ("f", "Bandwidth", "bandwidth", "Hz"),
        ("g", "Largest lag NMI", "lag_nmi", ""),
    )
    for letter, title, column, symbol in maps:
        style.label_panel(axes[letter], letter, title)
        comparable = nodes.filter(time_unit=unit) if symbol else nodes
        values = comparable.select("node", value=pl.col(column).cast(pl.Float64))
        if symbol:
            factor, name = scaled(values["value"].fill_null(0).to_numpy().max(), symbol, unit)
            values, title = values.with_columns(pl.col("value") / factor), f"{title} ({name})"
        data[letter] = _by_node(axes[letter], values, title, known_lattice)
    return figure, style.join_panels(data)
