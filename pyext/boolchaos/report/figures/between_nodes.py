"""Draw the dependence between nodes: over all pairs, by distance, and by time lag."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from boolchaos.core.tables import Table
from boolchaos.core.wording import counted, scaled
from boolchaos.report import style
from boolchaos.report.style import Drawing

# For imported files the column is empty, and so it is read as text.
_LINKS = pl.col("distance").cast(pl.Int64)
_GROUPS = (
    ("neighbours", _LINKS == 1, style.RED),
    ("2 links", _LINKS == 2, style.GREEN),
    ("further", _LINKS >= 3, style.BLUE),
    ("distance unknown", _LINKS.is_null(), style.PURPLE),
)


def _histogram(axes: Axes, counts: pl.DataFrame, summary: pl.DataFrame) -> None:
    edges = [*counts["nmi_from"], counts["nmi_to"][-1]]
    total, apart = int(summary["pairs"].sum()), int(summary.filter(together=0)["pairs"].sum())
    label = f"{counted(total, 'pair')},\n{apart:,} captured apart"
    axes.stairs(
        counts["shuffled"], edges, fill=True, color="#BBBBBB", linewidth=0, label="shuffled"
    )
    axes.stairs(counts["pairs"], edges, color=style.BLUE, linewidth=1, label=label)
    axes.set(xlabel="NMI of log widths", ylabel="Pairs")
    axes.set_ylim(0, 1.35 * axes.get_ylim()[1])
    axes.xaxis.set_major_locator(MaxNLocator(5))


def _against_distance(axes: Axes, summary: pl.DataFrame) -> None:
    kinds = ((1, "captured together", style.RED, "s"), (0, "captured apart", style.BLUE, "o"))
    for together, label, colour, marker in kinds:
        rows = summary.filter(together=together)
        if rows.is_empty():
            continue
        # If both kinds are present, shift one so that they do not overlap.
        shift = 0.4 if together and 0 in summary["together"] else 0
        x = rows["distance"].to_numpy() - shift
        floor, spread = rows["shuffled"].to_numpy(), rows["shuffled_spread"].to_numpy()
        floor_label = "shuffled" if together == summary["together"].max() else None
        axes.bar(
            x, 2 * spread, 0.7, floor - spread, color="#CCCCCC", linewidth=0, label=floor_label
        )
        axes.errorbar(
            x,
            rows["nmi"],
            rows["nmi_spread"],
            fmt=marker,
            markersize=2.5,
            color=colour,
            label=label,
        )
    axes.set(xlabel="Distance in the lattice (links)", ylabel="NMI of log widths")
    axes.set_ylim(0, 1.5 * axes.get_ylim()[1])
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))


def _logic_levels(axes: Axes, levels: pl.DataFrame) -> pl.DataFrame:
    lag = np.unique(levels["lag"].to_numpy())
    factor, name = scaled(lag.max(), "s", levels["time_unit"][0])
    parts = []

    def curve(rows: pl.DataFrame, column: str, label: str, colour: str, linestyle: str) -> None:
        values, weights = (rows[key].to_numpy().reshape(-1, len(lag)) for key in (column, "pairs"))
        mean = np.average(values, axis=0, weights=weights)
        text = f"{label} ({weights[:, 0].sum()})"
        axes.plot(lag / factor, mean, linestyle, color=colour, linewidth=1, label=text)
        parts.append(pl.DataFrame({"series": label, "lag": lag, "nmi": mean}))

    for label, test, colour in _GROUPS:
        if len(rows := levels.filter(test)):
            curve(rows, "nmi", label, colour, "-")
    curve(levels, "shuffled", "shuffled", "black", ":")
    axes.set(xlabel=f"Lag ({name})", ylabel="Mean NMI of logic levels")
    axes.set_ylim(0, 1.4 * axes.get_ylim()[1])
    axes.yaxis.set_major_formatter("{x:.2g}")
    return pl.concat(parts)


def draw(counts: Table, all_pairs: Table, matrix: Table, levels: Table) -> Drawing:
    """Return the figure and its data. `all_pairs` and `matrix` are summaries by distance."""
    figure = style.new_figure(5.0)
    axes = dict(zip("abcd", figure.subplots(2, 2).flat, strict=True))
    titles = (
        "All pairs",
        "All pairs, by distance",
        "Pairs of figure 2(d)",
        "Logic levels over time",
    )
    data = {"a": counts, "b": all_pairs.drop_nulls(), "c": matrix.drop_nulls(), "d": levels}
    no_pair = "Too few nodes have enough pulses"
    no_lattice = no_pair if counts.is_empty() else "The nodes' lattice positions are unknown"
    reasons = (no_pair, no_lattice, no_lattice, "No two nodes were captured together")
    for (letter, rows), title, reason in zip(data.items(), titles, reasons, strict=True):
        style.label_panel(axes[letter], letter, title)
        if rows.is_empty():
            style.leave_empty(axes[letter], reason)
            continue
        if letter == "a":
            _histogram(axes[letter], rows, all_pairs)
        elif letter == "d":
            data[letter] = _logic_levels(axes[letter], rows)
        else:
            _against_distance(axes[letter], rows)
        axes[letter].legend(loc="upper right", ncols=2, columnspacing=1, handlelength=1.5)
    return figure, style.join_panels(data)
