"""Claims and remarks about the pulse rates of several lattices on one chip."""

import math

import numpy as np
import polars as pl

from boolchaos.bench.recordings import ArraySettings
from boolchaos.core.source import Source
from boolchaos.core.wording import counted, quantity
from boolchaos.findings.intervals import mean_over_nodes, spread_over_nodes
from boolchaos.findings.model import Finding, Findings
from boolchaos.lattice.settings import LatticeSettings

_CLAIMS = ("array_rate", "array_rate_spread", "array_aggregate_rate")


def _without_noise(spread: float, noise: float) -> float:
    return math.sqrt(max(spread**2 - noise**2, 0))


def array_findings(table: pl.DataFrame, lattice: LatticeSettings, source: Source) -> Findings:
    """Return the findings for a table with one row per node of the array."""
    if table.is_empty():
        untested = Finding(value=None, source=source, note="no array was captured")
        return Findings(claims=dict.fromkeys(_CLAIMS, untested))

    rates, nodes = table["rate"].to_numpy(), counted(len(table), "node")
    mean, spread, total = float(rates.mean()), float(rates.std()), float(rates.sum())
    noise = math.sqrt(np.mean(table["counting_noise"].to_numpy() ** 2))
    true_spread = _without_noise(spread, noise)
    noise_share = min(noise / spread, 1) ** 2 if spread else 0

    # The total is comparable with the paper's only for the same number of nodes.
    if len(table) == ArraySettings().lattice.nodes:
        aggregate = mean_over_nodes(rates * len(rates) / 1e12, source)
    else:
        aggregate = Finding(value=None, source=source, note=f"only {nodes}")
    spread_claim = spread_over_nodes(rates / 1e6, source)
    if spread_claim.low is not None:
        # A longer record would have less counting noise, so the interval reaches down to none.
        update = {
            "low": _without_noise(spread_claim.low, noise / 1e6),
            "note": f"{true_spread / 1e6:.1f} MS/s without counting noise",
        }
        spread_claim = spread_claim.model_copy(update=update)
    claims = {
        "array_rate": mean_over_nodes(rates / 1e6, source),
        "array_rate_spread": spread_claim,
        "array_aggregate_rate": aggregate,
    }

    remarks = [
        f"The array ({lattice}, {nodes}) has a pulse rate of "
        f"{quantity(mean, 'S/s', spread=spread)} per node and {quantity(total, 'S/s')} in total. "
        f"With {table['pulses'].to_numpy().mean():,.0f} pulses per record, counting noise alone "
        f"gives the rates a spread of {quantity(noise, 'S/s')}, which is {noise_share:.0%} of "
        f"their variance. Without it, the spread between nodes is {quantity(true_spread, 'S/s')}."
    ]
    if source.is_simulated:
        remarks.append(
            "The twin does not model a drop in the supply voltage, so adding lattices to a chip "
            "cannot slow its nodes."
        )
    return Findings(claims=claims, remarks=tuple(remarks))
