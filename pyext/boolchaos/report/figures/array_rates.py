"""Draw the pulse rates of several lattices on one chip."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from boolchaos.core.tables import Table
from boolchaos.core.wording import counted, scaled
from boolchaos.report import style
from boolchaos.report.style import Drawing


def draw(array: Table) -> Drawing:
    """Draw a table with one row per node and its `copy`, `pulses`, `rate` and `counting_noise`."""
    figure = style.new_figure(2.6)
    a, b, c = figure.subplots(1, 3)
    factor, name = scaled(array["rate"].to_numpy().mean(), "S/s")
    rates, errors = (array[key].to_numpy() / factor for key in ("rate", "counting_noise"))

    style.label_panel(a, "a", counted(len(array), "node"))
    # Each rate is an integer count divided by the same duration, so every bin must span the same
    # number of counts.
    pulses = array["pulses"].to_numpy()
    step = np.ptp(pulses) // min(40, 2 + round(len(pulses) ** 0.5)) + 1
    edges = np.arange(pulses.min(), pulses.max() + step + 1, step) - 0.5
    per_pulse = rates.max() / pulses.max() if pulses.any() else 1.0
    a.stairs(np.histogram(pulses, edges)[0], edges * per_pulse, fill=True, color=style.SKY)
    if noise := np.sqrt(np.mean(errors**2)):
        z = np.linspace(-4, 4, 161)
        expected_nodes = (
            len(rates) * step * per_pulse * np.exp(-(z**2) / 2) / (noise * np.sqrt(2 * np.pi))
        )
        a.plot(rates.mean() + noise * z, expected_nodes, "k--", label="counting noise alone")
        a.set_ylim(0, 1.15 * a.get_ylim()[1])
        a.legend(loc="upper center", borderaxespad=0)
    a.set(xlabel=f"Pulse rate ({name})", ylabel="Nodes")

    style.label_panel(b, "b", "Each lattice")
    copies = np.unique(array["copy"].to_numpy())
    groups = rates.reshape(len(copies), -1)
    b.errorbar(copies, groups.mean(axis=1), groups.std(axis=1), fmt="o", markersize=3, capsize=2)
    b.set(xlabel="Lattice", ylabel=f"Rate, mean ± spread ({name})", xlim=(0.5, len(copies) + 0.5))
    b.set_ylim(a.get_xlim())
    b.xaxis.set_major_locator(MaxNLocator(10, integer=True, min_n_ticks=1))

    style.label_panel(c, "c", "Total")
    total = np.cumsum(np.append(0, groups.sum(axis=1))) * factor
    factor, name = scaled(total[-1], "S/s")
    c.plot(np.arange(len(total)) * groups.shape[1], total / factor, "o-", markersize=3)
    c.set(xlabel="Nodes", ylabel=f"Total pulse rate ({name})")
    return figure, array
