"""Compute the NMI of every pair of nodes in the main lattice."""

from pathlib import Path

from boolchaos.analysis.dependence import has_nmi
from boolchaos.analysis.geometry import covers_lattice
from boolchaos.analysis.pair_tables import all_pairs_table, by_distance, histogram
from boolchaos.analysis.trains import pulse_counts, read_trains
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.pairs import all_pairs_findings
from boolchaos.lattice.settings import LatticeSettings


def main(
    *,
    pulses: list[Path],
    pairs: Path,
    distance: Path,
    counts: Path,
    findings: Path,
    lattice: LatticeSettings,
    bins: int,
    max_nodes: int,
    seed: int,
    source: Source,
    threads: int,
) -> None:
    """Write the table of pairs, its summary by distance, its histogram and the findings."""
    nodes = list(pulse_counts(pulses))
    trains = [train for train in read_trains(pulses, nodes[:max_nodes]) if has_nmi(train)]
    trains.sort(key=lambda train: train.node)
    known_lattice = lattice if covers_lattice(lattice, nodes) else None
    table = all_pairs_table(trains, known_lattice, bins, seed, threads)
    write_table(table, pairs, source)
    write_table(by_distance(table), distance, source)
    write_table(histogram(table), counts, source)
    all_pairs_findings(table, nodes, max_nodes, known_lattice, source).write(findings)
