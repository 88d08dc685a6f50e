"""Dependence between nodes captured together: of widths by index, and of levels in real time."""

from pathlib import Path

from boolchaos.analysis.dependence import has_nmi
from boolchaos.analysis.geometry import fits
from boolchaos.analysis.pair_tables import by_distance, choose_pairs, levels_table, pairs_table
from boolchaos.analysis.trains import pulse_counts, read_trains
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.pairs import pair_findings
from boolchaos.lattice.settings import LatticeSettings

_STAND_IN_NODES = 32


def main(
    *,
    pulses: list[Path],
    pairs: Path,
    distance: Path,
    levels: Path,
    findings: Path,
    lattice: LatticeSettings,
    each_pair: bool,
    bins: int,
    seed: int,
    source: Source,
) -> None:
    """Write the tables and findings. If not `each_pair` was captured, the first nodes stand in."""
    counts = pulse_counts(pulses)
    nodes = list(counts)[: None if each_pair else _STAND_IN_NODES]
    chosen = choose_pairs(list(filter(has_nmi, read_trains(pulses, nodes))))
    table = pairs_table(chosen, lattice if fits(lattice, counts) else None, bins, seed)
    in_time = levels_table(chosen, table["distance"].to_list(), seed)
    write_table(table, pairs, source)
    write_table(by_distance(table), distance, source)
    write_table(in_time, levels, source)
    pair_findings(table, in_time, nodes, source).write(findings)
