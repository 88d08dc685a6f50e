"""Give all figures the same style, and save each one with its data and its source."""

from pathlib import Path

import polars as pl
import seaborn as sns
from fontTools import subset
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from boolchaos.core.source import Source
from boolchaos.core.storage import atomic
from boolchaos.core.tables import write_table

# Okabe and Ito's palette, whose colours are distinct for colour-blind readers.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#777777"
SEQUENTIAL = "viridis"

_PAGE_WIDTH = 7.1  # inches, which is two columns of a journal page
_PNG_DPI = 200
# A PDF places each letter itself, so its fonts do not need the tables for laying out text.
_LAYOUT_TABLES = ("GDEF", "GPOS", "GSUB", "MATH", "kern")

Drawing = tuple[Figure, pl.DataFrame]
"""What each figure's `draw` returns: the figure, and the data that it shows."""


def new_figure(height: float) -> Figure:
    """Return an empty figure that is as wide as a printed page, and `height` inches tall."""
    sns.set_theme(
        context="paper",
        style="ticks",
        palette=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY],
        font="DejaVu Sans",
        font_scale=0.85,
        rc={
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titley": 1,  # Searching for a title's height would slow down every drawing.
            "legend.frameon": False,
            "pdf.fonttype": 42,  # TrueType, which journals ask for
        },
    )
    figure = Figure(figsize=(_PAGE_WIDTH, height), dpi=_PNG_DPI, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def sequential(count: int) -> list[tuple[float, float, float]]:
    """Return `count` colours, from dark to light, for curves that have an order."""
    return list(sns.color_palette(SEQUENTIAL, count))


def label_panel(axes: Axes, letter: str, title: str = "") -> None:
    """Write a panel's letter and title above it."""
    axes.set_title(f"({letter}) {title}".rstrip(), loc="left", fontweight="bold")
    # A multiplier such as 1e-6 goes above the tick labels, where the title does not cover it.
    axes.yaxis.get_offset_text().set_horizontalalignment("right")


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


def _keep_label_positions(figure: Figure) -> None:
    """Fix the axis labels where they were last drawn, so that they are not placed again."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            to_axes = axis.label.get_transform() - axes.transAxes
            axis.set_label_coords(*to_axes.transform(axis.label.get_position()))


def _embed_fonts_without_layout_tables() -> None:
    """Make PDFs faster to write. Matplotlib has no option for this, so change a default."""
    dropped = getattr(subset.Options, "_drop_tables_default", [])
    dropped += [table for table in _LAYOUT_TABLES if table not in dropped]


def save_figure(figure: Figure, data: pl.DataFrame, png: Path, source: Source | str) -> None:
    """Label the figure with its source. Write it as PNG and PDF, and write `data` as CSV.

    `source` may be a phrase that names several sources, if `data` has a `source` column.
    """
    figure.supxlabel(f"Data source: {source}", x=0.995, ha="right", fontsize=7, color="#444444")
    # Lay the figure out once. Otherwise `savefig` does it for each file, with an extra drawing.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    with atomic(png) as scratch:
        figure.savefig(scratch, dpi=_PNG_DPI, metadata={"Source": str(source)})
    _keep_label_positions(figure)
    _embed_fonts_without_layout_tables()
    with atomic(png.with_suffix(".pdf")) as scratch:
        figure.savefig(scratch, dpi=300, metadata={"CreationDate": None, "Subject": str(source)})
    write_table(data, png.with_suffix(".csv"), None if "source" in data.columns else Source(source))
