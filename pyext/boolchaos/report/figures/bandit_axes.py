"""Axes and panels that several bandit figures share."""

from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from boolchaos.findings.policy_looks import Look
from boolchaos.report.style import BLUE, ORANGE, RED, join_panels

NOT_PLAYED = "Too few nodes or pulses\nto play tug-of-war"


def arms_axis(axes: Axes, sizes: Iterable[int]) -> None:
    """Set up a logarithmic x axis of arms, with a tick at each size that has room for a label."""
    ordered, ticks = sorted(set(sizes)), list[int]()
    for size in ordered:
        if not ticks or size / ticks[-1] >= (ordered[-1] / ordered[0]) ** (1 / 9):
            ticks.append(size)
    axes.set(xscale="log", xlabel="Arms M")
    axes.set_xticks(ticks, map(str, ticks))
    axes.xaxis.set_minor_locator(NullLocator())


def label_logarithms(axis: Axis) -> None:
    """Label a logarithmic axis with plain numbers: 1, 2, 5, 10… if it is short, or else decades."""
    low, high = axis.get_data_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 50 * low else (1,), numticks=12))
    axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axis.set_minor_locator(NullLocator())


def play_axis(axes: Axes) -> None:
    """Set up a logarithmic x axis of plays."""
    axes.set(xscale="log", xlabel="Play", xmargin=0)
    label_logarithms(axes.xaxis)


def draw_policies(
    axes: Axes, curves: pl.DataFrame, column: str, looks: Mapping[str, Look]
) -> pl.DataFrame:
    """Draw `column` against the play for each policy in `looks`, and return the rows shown."""
    shown = curves.filter(pl.col("policy").is_in(list(looks))).drop_nulls(column)
    for policy, look in looks.items():
        if len(line := shown.filter(policy=policy)):
            axes.plot(
                line["play"],
                line[column],
                linestyle=look.line,
                color=look.colour,
                lw=1,
                label=look.name,
            )
    play_axis(axes)
    return shown.select("policy", "arms", "play", column, "source")


def draw_sweep(axes: Axes, sweep: pl.DataFrame) -> None:
    """Draw the final regret against k, with a circle around the best k."""
    dot: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 2.5}
    kinds = (
        ("Converged", sweep.filter("converged"), dot | {"color": BLUE}),
        (
            "Not converged",
            sweep.filter(~pl.col("converged")),
            dot | {"color": ORANGE, "marker": "x", "mew": 0.8},
        ),
        (
            "Best k",
            sweep.filter("best"),
            dot | {"mec": RED, "mfc": "none", "mew": 1, "markersize": 7},
        ),
    )
    for label, points, style in kinds:
        axes.plot(points["k"], points["last_regret"], label=label, **style)
    regrets = sweep["last_regret"].to_numpy()
    if 0 < 5 * regrets.min() < regrets.max():
        axes.set_yscale("log")
        label_logarithms(axes.yaxis)
    axes.margins(y=0.1)


def with_sources(panels: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Join the panels' data into one table, in which each row keeps its own source."""
    kept = {letter: data.rename({"source": "origin"}) for letter, data in panels.items()}
    joined = join_panels(kept)
    return joined.select(pl.exclude("origin"), source="origin") if len(joined) else joined
