"""The figure that compares the policies on the user's own win probabilities."""

from boolchaos.bandits.rows import Curves, Sweep
from boolchaos.findings.policy_looks import LOOKS
from boolchaos.report.figures.bandit_axes import NOT_PLAYED, draw_policies, draw_sweep, with_sources
from boolchaos.report.style import Drawing, label_panel, leave_empty, new_figure


def draw(curves: Curves, sweep: Sweep) -> Drawing:
    """Draw the figure, and return it with the data that it shows."""
    figure = new_figure(2.9)
    a, b, c = figure.subplots(1, 3)
    panels = {
        "a": draw_policies(a, curves, "cdr", LOOKS),
        "b": draw_policies(b, curves, "regret", LOOKS),
        "c": sweep,
    }
    label_panel(a, "a", f"Your {curves['arms'][0]} arms")
    label_panel(b, "b", "Regret")
    label_panel(c, "c", "Tuning k")
    a.set(ylabel="Correct decision rate", ylim=(0, 1.02))
    b.set(ylabel="Regret", ylim=(0, None))
    if sweep.is_empty():
        leave_empty(c, NOT_PLAYED)
    else:
        draw_sweep(c, sweep)
        c.set(xlabel="k", ylabel="Regret at the last play")
    handles = [*a.get_legend_handles_labels()[0], *c.get_legend_handles_labels()[0]]
    figure.legend(handles=handles, loc="outside upper center", ncols=4)
    return figure, with_sources(panels)
