"""Measure the pulse rates of several lattices on one chip."""

from pathlib import Path

import polars as pl

from boolchaos.analysis.trains import read_trains
from boolchaos.analysis.widths import counting_noise, pulse_rate
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.array_rates import array_findings
from boolchaos.lattice.settings import LatticeSettings


def main(
    *, pulses: list[Path], rates: Path, findings: Path, lattice: LatticeSettings, source: Source
) -> None:
    """Write one row per node, and the findings. `pulses` is empty if no array was captured."""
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
    array_findings(table, lattice, source).write(findings)
