"""How tug-of-war on the chip scales with the number of arms, beside the paper's laws."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from boolchaos.bandits.laws import Law, fit_laws
from boolchaos.bandits.rows import Points
from boolchaos.core.source import Source
from boolchaos.findings.paper import CLAIMS, PAPER_POLICIES
from boolchaos.findings.policy_looks import LOOKS
from boolchaos.report.figures.bandit_axes import arms_axis, label_logarithms
from boolchaos.report.style import Drawing, label_panel, new_figure


def _formula(prefactor: float, exponent: float) -> str:
    return f"{prefactor:.3g} $M^{{{exponent:.2f}}}$"


def _draw_metric(axes: Axes, points: pl.DataFrame, metric: str, law: Law | None) -> None:
    sizes = points["arms"].to_numpy()
    ends = np.array([sizes.min() / 1.15, sizes.max() * 1.15])
    name = "The chip" if points["source"][0] == Source.LAB else "The chip's model"
    if law is not None:
        fitted, prefactor, exponent = np.array(law.sizes), law.prefactor[0], law.exponent[0]
        axes.plot(fitted, prefactor * fitted**exponent, color="black", lw=1)
        name += f", {_formula(prefactor, exponent)}"
    # A point that has not converged is hollow. For N95, it is drawn at the length of the runs, and
    # so is the end of an interval without an upper bound.
    limit = np.inf if metric == "n95" else points["regret_play"]
    converged = (points["n95"] <= limit).fill_null(False).to_numpy()
    values = points[metric].fill_null(points["last_play"])
    high = points[f"{metric}_high"].fill_null(points["last_play"].clip(values))
    axes.vlines(sizes, points[f"{metric}_low"].to_numpy(), high, color="black", lw=0.8)
    for label, fill, shown in ((name, "black", converged), ("Not converged", "white", ~converged)):
        if shown.any():
            y = values.to_numpy()[shown]
            axes.plot(sizes[shown], y, "o", ms=3.5, mec="black", mew=0.7, mfc=fill, label=label)
    for policy in PAPER_POLICIES:
        a, b = (CLAIMS[f"{policy}_{metric}_{part}"].value for part in ("prefactor", "exponent"))
        label = f"Paper: {LOOKS[policy].name}, {_formula(a, b)}"
        axes.plot(ends, a * ends**b, "--", color=LOOKS[policy].colour, lw=0.9, label=label)
    arms_axis(axes, sizes.tolist())
    axes.set_yscale("log")
    label_logarithms(axes.yaxis)
    bottom, top = axes.get_ylim()
    axes.set_ylim(top=top * (top / bottom) ** 0.15)  # room for the legend
    axes.legend(loc="upper left", fontsize=6.5, borderaxespad=0.1)


def draw(points: Points) -> Drawing:
    """Draw the figure, and return it with the data that it shows."""
    figure = new_figure(3.2)
    a, b = figure.subplot_mosaic("ab").values()
    label_panel(a, "a", "Plays to a CDR of 0.95")
    label_panel(b, "b", "Final regret")
    a.set_ylabel("$N_{95}$ (plays)")
    b.set_ylabel(f"$R_f$ at play {points['regret_play'][0]:,}")
    laws = {metric: law for (_, metric), law in fit_laws(points).items()}
    _draw_metric(a, points, "n95", laws.get("n95"))
    _draw_metric(b, points, "regret", laws.get("regret"))
    return figure, points.select("policy", "arms", "k", pl.col("^(n95|regret).*$"), "source")
