"""Pulse rates of many lattices on one chip."""

import math
from pathlib import Path

import numpy as np
import polars as pl

from boolchaos.analysis.trains import read_trains
from boolchaos.analysis.widths import counting_noise, pulse_rate
from boolchaos.bench.recordings import ArraySettings
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.core.wording import counted, quantity
from boolchaos.findings.model import Finding, Findings
from boolchaos.lattice.settings import LatticeSettings

_CLAIMS = ("array_rate", "array_rate_spread", "array_aggregate_rate")


def _findings(table: pl.DataFrame, lattice: LatticeSettings, source: Source) -> Findings:
    if table.is_empty():
        untested = Finding(value=None, source=source, note="no array was captured")
        return Findings(claims=dict.fromkeys(_CLAIMS, untested))
    rates, nodes = table["rate"].to_numpy(), counted(len(table), "node")
    mean, spread, total = float(rates.mean()), float(rates.std()), float(rates.sum())
    noise = math.sqrt(np.mean(table["counting_noise"].to_numpy() ** 2))
    own = math.sqrt(max(spread**2 - noise**2, 0))
    share = min(noise / spread, 1) ** 2 if spread else 0
    whole = len(table) == ArraySettings().lattice.nodes
    values = {
        "array_rate": (mean / 1e6, nodes),
        "array_rate_spread": (spread / 1e6, f"{own / 1e6:.1f} MS/s without counting noise"),
        "array_aggregate_rate": (total / 1e12, nodes) if whole else (None, f"only {nodes}"),
    }
    remark = (
        f"The {nodes} of {lattice} give {quantity(mean, 'S/s', spread=spread)} each and "
        f"{quantity(total, 'S/s')} together. With {table['pulses'].to_numpy().mean():,.0f} pulses "
        f"a record, counting noise alone spreads the rates by {quantity(noise, 'S/s')}, which is "
        f"{share:.0%} of their variance; the nodes themselves differ by {quantity(own, 'S/s')}."
    )
    caveat = "The twin has no supply droop, so more lattices on a chip cannot slow its nodes."
    return Findings(
        claims={key: Finding(value=v, source=source, note=n) for key, (v, n) in values.items()},
        remarks=(remark, caveat) if source is Source.VIRTUAL else (remark,),
    )


def main(
    *, pulses: list[Path], rates: Path, findings: Path, lattice: LatticeSettings, source: Source
) -> None:
    """Write a row a node, and the findings. Without an array there are no `pulses`."""
    trains = sorted(read_trains(pulses), key=lambda train: train.node)
    table = pl.DataFrame(
        {
            "node": [train.node for train in trains],
            "copy": [(train.node - 1) // lattice.nodes_per_copy + 1 for train in trains],
            "pulses": [len(train.widths) for train in trains],
            "rate": [pulse_rate(train) for train in trains],
            "counting_noise": [counting_noise(train) for train in trains],
        }
    )
    write_table(table, rates, source)
    _findings(table, lattice, source).write(findings)
