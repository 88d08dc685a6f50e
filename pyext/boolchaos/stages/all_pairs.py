"""NMI between every two nodes of the main lattice."""

from pathlib import Path

from boolchaos.analysis.dependence import has_nmi
from boolchaos.analysis.geometry import fits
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
    """Write a row a pair, its two summaries and the findings."""
    nodes = list(pulse_counts(pulses))
    trains = sorted(filter(has_nmi, read_trains(pulses, nodes[:max_nodes])), key=lambda t: t.node)
    known = lattice if fits(lattice, nodes) else None
    table = all_pairs_table(trains, known, bins, seed, threads)
    write_table(table, pairs, source)
    write_table(by_distance(table), distance, source)
    write_table(histogram(table), counts, source)
    all_pairs_findings(table, nodes, max_nodes, known, source).write(findings)
