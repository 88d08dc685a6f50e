"""Join the shards into the per-node tables, and write the findings about them."""

from pathlib import Path

from boolchaos.analysis.node_pulses import PulsesShard
from boolchaos.analysis.node_spectra import SpectraShard
from boolchaos.analysis.node_tables import node_tables, summarise
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.core.wording import main_unit
from boolchaos.findings.nodes import node_findings


def main(
    *,
    pulse_shards: list[Path],
    spectrum_shards: list[Path],
    nodes: Path,
    summary: Path,
    spectra: Path,
    autocorrelation: Path,
    widths: Path,
    lag_nmi: Path,
    findings: Path,
    source: Source,
) -> None:
    """Write the tables and the findings."""
    tables = node_tables(
        [node for path in pulse_shards for node in PulsesShard.read(path).nodes],
        [node for path in spectrum_shards for node in SpectraShard.read(path).nodes],
    )
    for table, path in zip(tables, (nodes, spectra, autocorrelation, widths, lag_nmi), strict=True):
        write_table(table, path, source)
    overall = summarise(tables.nodes, main_unit(tables.nodes["time_unit"]))
    write_table(overall, summary, source)
    node_findings(tables, source).write(findings)
