"""One look for every figure, and the one way to save it: with its data and its source."""

from pathlib import Path

import polars as pl
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from boolchaos.core.source import Source
from boolchaos.core.storage import atomic
from boolchaos.core.tables import write_table

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#777777"
SEQUENTIAL = "viridis"

_PAGE_WIDTH = 7.1  # inches: two columns of a journal page


Drawing = tuple[Figure, pl.DataFrame]
"""What each figure's `draw` returns: the figure, and the data that it shows."""


def new_figure(height: float) -> Figure:
    """An empty figure at print size, `height` inches tall."""
    sns.set_theme(
        context="paper",
        style="ticks",
        palette=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY],
        font="DejaVu Sans",
        font_scale=0.85,
        rc={
            "axes.spines.right": False,
            "axes.spines.top": False,
            "legend.frameon": False,
            "pdf.fonttype": 42,
        },
    )
    return Figure(figsize=(_PAGE_WIDTH, height), layout="constrained")


def label_panel(axes: Axes, letter: str, title: str = "") -> None:
    """Head a panel with its letter."""
    axes.set_title(f"({letter}) {title}".rstrip(), loc="left", fontweight="bold")


def leave_empty(axes: Axes, reason: str) -> None:
    """Say in a panel why there is nothing to draw."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, reason, ha="center", va="center", color=GREY, transform=axes.transAxes)


def save_figure(figure: Figure, data: pl.DataFrame, png: Path, source: Source) -> None:
    """Stamp the figure with its source, and write it as PNG and PDF beside its `data` as CSV."""
    figure.supxlabel(f"Data source: {source}", x=0.995, ha="right", fontsize=7, color="#444444")
    with atomic(png) as scratch:
        figure.savefig(scratch, dpi=200, metadata={"Source": source.value})
    figure.set_layout_engine(None)  # laid out already, and that is half the time of a save
    with atomic(png.with_suffix(".pdf")) as scratch:
        figure.savefig(scratch, dpi=300, metadata={"CreationDate": None, "Subject": source.value})
    write_table(data, png.with_suffix(".csv"), None if "source" in data.columns else source)
