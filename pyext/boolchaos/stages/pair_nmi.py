"""Compare nodes in pairs: their pulse widths by index, and their logic levels over time."""

from pathlib import Path

from boolchaos.analysis.dependence import has_nmi
from boolchaos.analysis.geometry import covers_lattice
from boolchaos.analysis.pair_tables import by_distance, choose_pairs, levels_table, pairs_table
from boolchaos.analysis.trains import pulse_counts, read_trains
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.pairs import pair_findings
from boolchaos.lattice.settings import LatticeSettings

_FALLBACK_NODES = 32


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
    """Write the tables and the findings.

    `each_pair` says whether every pair has its own acquisition. If not, the first 32 nodes are
    used.
    """
    counts = pulse_counts(pulses)
    nodes = list(counts) if each_pair else list(counts)[:_FALLBACK_NODES]
    chosen = choose_pairs(list(filter(has_nmi, read_trains(pulses, nodes))))
    table = pairs_table(chosen, lattice if covers_lattice(lattice, counts) else None, bins, seed)
    level_nmi = levels_table(chosen, table["distance"].to_list(), seed)
    write_table(table, pairs, source)
    write_table(by_distance(table), distance, source)
    write_table(level_nmi, levels, source)
    pair_findings(table, level_nmi, nodes, source).write(findings)
