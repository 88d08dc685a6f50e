"""The figure of the k sweep, with one panel per problem size."""

from math import ceil

from matplotlib.artist import Artist

from boolchaos.bandits.rows import Sweep
from boolchaos.report.figures.bandit_axes import NOT_PLAYED, draw_sweep
from boolchaos.report.style import SKY, Drawing, leave_empty, new_figure

_COLUMNS = 3


def draw(sweep: Sweep, paper_k: dict[int, float]) -> Drawing:
    """Draw the figure, and return it with the data that it shows."""
    sizes = sweep.partition_by("arms")
    columns = 2 if len(sizes) == 4 else max(min(len(sizes), _COLUMNS), 1)
    rows = max(ceil(len(sizes) / columns), 1)
    figure, legend = new_figure(0.6 + 1.6 * rows), dict[str, Artist]()
    for place, tried in enumerate(sizes):
        axes, arms = figure.add_subplot(rows, columns, place + 1), tried["arms"][0]
        draw_sweep(axes, tried)
        share = tried["best_share"].cum_sum()
        low, high = (tried["k"].filter(share >= level - 1e-6)[0] for level in (0.025, 0.975))
        axes.axvspan(low, high, color=SKY, alpha=0.2, lw=0, label="Best k in 95% of repeats")
        if arms in paper_k:
            axes.axvline(paper_k[arms], color="black", ls=":", lw=0.8, label="The paper's k")
        axes.set_title(f"{arms} arms", loc="left", fontweight="bold")
        axes.set(xlabel="k", ylabel="" if place % columns else "Regret at the last play")
        legend |= {
            label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    if sizes:
        figure.legend(handles=legend.values(), loc="outside upper center", ncols=5)
    else:
        leave_empty(figure.add_subplot(), NOT_PLAYED)
    return figure, sweep.drop("source", "c")
