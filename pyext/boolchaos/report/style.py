"""Give all figures the same style, and save each one with its data and its source."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from boolchaos.core.source import Source
from boolchaos.core.storage import atomic
from boolchaos.core.tables import write_table

# Okabe and Ito's palette, whose colours are distinct for colour-blind readers.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#777777"
SEQUENTIAL = "viridis"

_PAGE_WIDTH = 7.1  # inches, which is two columns of a journal page
_INK = "#262626"
_TEXT_SIZE, _SMALL_TEXT_SIZE = 8.16, 7.48  # points

Drawing = tuple[Figure, pl.DataFrame]
"""What each figure's `draw` returns: the figure, and the data that it shows."""


def _set_style() -> None:
    palette = mpl.rcsetup.cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY])
    mpl.rc("font", family="DejaVu Sans", size=_TEXT_SIZE)
    mpl.rc("text", color=_INK)
    mpl.rc("axes", prop_cycle=palette, titlesize=_TEXT_SIZE, labelcolor=_INK, axisbelow=True)
    mpl.rc("axes", edgecolor=_INK, linewidth=1)
    mpl.rc("axes.spines", right=False, top=False)
    mpl.rc(("xtick", "ytick"), color=_INK, labelsize=_SMALL_TEXT_SIZE)
    mpl.rc(("xtick.major", "ytick.major"), size=4.8, width=1)
    mpl.rc(("xtick.minor", "ytick.minor"), size=3.2, width=0.8)
    mpl.rc("grid", color="#CCCCCC", linewidth=0.8)
    mpl.rc("lines", linewidth=1.2, markersize=4.8, solid_capstyle="round")
    mpl.rc("patch", linewidth=0.8, edgecolor="white", force_edgecolor=True)
    mpl.rc("legend", frameon=False, fontsize=_SMALL_TEXT_SIZE, title_fontsize=_TEXT_SIZE)
    mpl.rc("pdf", fonttype=42)  # TrueType, which journals ask for


def new_figure(height: float) -> Figure:
    """Return an empty figure that is as wide as a printed page, and `height` inches tall."""
    _set_style()
    return Figure(figsize=(_PAGE_WIDTH, height), layout="constrained")


def sequential(count: int) -> list[tuple[float, ...]]:
    """Return `count` colours, from dark to light, for curves that have an order."""
    return list(map(tuple, mpl.colormaps[SEQUENTIAL](np.linspace(0, 1, count + 2)[1:-1])))


def label_panel(axes: Axes, letter: str, title: str = "") -> None:
    """Write a panel's letter and title above it."""
    axes.set_title(f"({letter}) {title}".rstrip(), loc="left", fontweight="bold")


def leave_empty(axes: Axes, reason: str) -> None:
    """Write in a panel why there is nothing to draw."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, reason, ha="center", va="center", color=GREY, transform=axes.transAxes)


def join_panels(panels: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Stack the panels' rows, with a `panel` column. Columns that a panel lacks are left empty."""
    parts = [
        data.select(pl.lit(letter).alias("panel"), pl.exclude("source"))
        for letter, data in panels.items()
        if len(data)
    ]
    return pl.concat([pl.DataFrame(schema={"panel": pl.String}), *parts], how="diagonal_relaxed")


def save_figure(figure: Figure, data: pl.DataFrame, png: Path, source: Source | str) -> None:
    """Label the figure with its source. Write it as PNG and PDF, and write `data` as CSV.

    `source` may be a phrase that names several sources, if `data` has a `source` column.
    """
    figure.supxlabel(f"Data source: {source}", x=0.995, ha="right", fontsize=7, color="#444444")
    with atomic(png) as scratch:
        figure.savefig(scratch, dpi=200, metadata={"Source": str(source)})
    figure.set_layout_engine(None)  # The layout is done, and repeating it would be slow.
    with atomic(png.with_suffix(".pdf")) as scratch:
        figure.savefig(scratch, dpi=300, metadata={"CreationDate": None, "Subject": str(source)})
    write_table(data, png.with_suffix(".csv"), None if "source" in data.columns else Source(source))
