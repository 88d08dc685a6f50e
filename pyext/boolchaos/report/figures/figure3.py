"""Figure 3: a diagram of the decision loop, and one example run."""

from typing import Annotated

import polars as pl
from matplotlib.axes import Axes

from boolchaos.bandits.example import EXAMPLE, FOLLOWED_ARMS
from boolchaos.bandits.rows import loaded_as
from boolchaos.report.figures.bandit_axes import NOT_PLAYED
from boolchaos.report.style import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    SKY,
    Drawing,
    join_panels,
    label_panel,
    leave_empty,
    new_figure,
)

# The x position and the text of each box in the diagram.
_FORWARD = (
    (0.09, "Lattice\nM nodes"),
    (0.30, "Log pulse widths\n$T_1 \\ldots T_M$"),
    (0.51, "Add the bias\n$A_i = T_i + kB_i$"),
    (0.72, "Choose the\nhighest $A_i$"),
    (0.92, "Play that\narm"),
)
_FEEDBACK = (0.72, "Tug-of-war: update $B_1 \\ldots B_M$")


def _diagram(axes: Axes) -> None:
    axes.set(xlim=(0, 1), ylim=(0, 1))
    axes.set_axis_off()
    top, bottom, boxes = 0.7, 0.13, []
    placed = [(box, top) for box in _FORWARD] + [(_FEEDBACK, bottom)]
    for (x, words), y in placed:
        frame = {
            "boxstyle": "round,pad=0.5",
            "fc": "#E3F1FA" if y == top else "#FDF0D5",
            "ec": GREY,
        }
        boxes.append(axes.text(x, y, words, ha="center", va="center", bbox=frame))
    turns = {(4, 5): "angle,angleA=-90,angleB=0", (5, 2): "angle,angleA=180,angleB=-90"}
    for start, end in ((0, 1), (1, 2), (2, 3), (3, 4), *turns):
        arrow = {
            "arrowstyle": "-|>",
            "color": "black",
            "patchA": boxes[start].get_bbox_patch(),
            "patchB": boxes[end].get_bbox_patch(),
            "connectionstyle": turns.get((start, end), "arc3"),
        }
        head, tail = boxes[end].get_position(), boxes[start].get_position()
        axes.annotate("", head, tail, arrowprops=arrow, in_layout=False)
    axes.text(0.928, 0.3, "win or\nloss", va="center")


def _biased_signals(axes: Axes, run: pl.DataFrame, best: int) -> pl.DataFrame:
    shown, colours = run.filter(pl.col("arm") <= FOLLOWED_ARMS), iter((BLUE, SKY, GREY, ORANGE))
    for (arm,), line in shown.group_by("arm", maintain_order=True):
        colour, order = (RED, 3) if arm == best else (next(colours), 2)
        axes.plot(
            line["play"], line["biased"], color=colour, lw=0.4, zorder=order, label=f"Arm {arm}"
        )
    axes.set(xlabel="Play", ylabel="Biased signal A", xmargin=0)
    for handle in axes.legend(loc="upper left", ncols=2).get_lines():
        handle.set_linewidth(1.5)
    return shown.select("play", "arm", "biased")


def _choices(
    side: Axes, axes: Axes, run: pl.DataFrame, last: pl.DataFrame, best: int
) -> pl.DataFrame:
    chosen = run.filter("chosen")
    side.barh(
        last["arm"],
        last["probability"],
        color=[RED if arm == best else GREY for arm in last["arm"]],
    )
    side.set(xlabel="P(win)", ylabel="Arm", xticks=(0, 1), ylim=(0, len(last) + 1))
    side.locator_params("y", integer=True)
    colours = [RED if arm == best else BLUE for arm in chosen["arm"]]
    axes.scatter(chosen["play"], chosen["arm"], s=2, c=colours, linewidths=0)
    axes.sharey(side)
    axes.tick_params(labelleft=False)
    axes.set(xlabel="Play", xlim=(0, len(chosen)))
    return chosen.select("play", "arm", "probability")


def _snapshot(axes: Axes, last: pl.DataFrame, column: str, label: str, best: int) -> pl.DataFrame:
    axes.bar(
        last["arm"], last[column], color=[RED if arm == best else BLUE for arm in last["arm"]], lw=0
    )
    axes.set(xlabel="Arm", ylabel=label, xmargin=0.01)
    axes.locator_params("x", integer=True)
    return last.select("play", "arm", column)


def draw(run: Annotated[pl.DataFrame, loaded_as(EXAMPLE)]) -> Drawing:
    """Draw the figure from the rows of an example run, and return it with its data."""
    figure = new_figure(5.8)
    grid = figure.add_gridspec(3, 2, height_ratios=(0.6, 1, 0.8))
    a, b, d, e = (
        figure.add_subplot(cell) for cell in (grid[0, :], grid[1, 0], grid[2, 0], grid[2, 1])
    )
    halves = grid[1, 1].subgridspec(1, 2, width_ratios=(1, 6))
    side, c = figure.add_subplot(halves[0]), figure.add_subplot(halves[1])
    label_panel(a, "a", "The decision loop")
    _diagram(a)
    if run.is_empty():
        side.set_axis_off()
        for letter, axes in zip("bcde", (b, c, d, e), strict=True):
            label_panel(axes, letter)
            leave_empty(axes, NOT_PLAYED)
        return figure, join_panels({})
    plays, k = run["play"][-1], run["k"][0]
    last = run.filter(play=plays)
    best = last.sort("probability")["arm"][-1]
    label_panel(b, "b", f"One run: {len(last)} arms, k = {k:g}")
    label_panel(side, "c")
    c.set_title("Arm chosen", loc="left", fontweight="bold")
    label_panel(d, "d", f"Signals at play {plays:,}")
    label_panel(e, "e", f"Biased signals at play {plays:,}")
    panels = {
        "b": _biased_signals(b, run, best),
        "c": _choices(side, c, run, last, best),
        "d": _snapshot(d, last, "signal", "Log width T", best),
        "e": _snapshot(e, last, "biased", "Biased signal A", best),
    }
    return figure, join_panels(panels)
