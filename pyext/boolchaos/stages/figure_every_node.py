"""Draw the figure of every node."""

from pathlib import Path

from boolchaos.lattice.settings import LatticeSettings
from boolchaos.report.figures.every_node import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source
from boolchaos.tables import read_table


def main(
    *,
    nodes: Path,
    spectra: Path,
    autocorrelation: Path,
    widths: Path,
    lag_nmi: Path,
    figure: FigureFiles,
    lattice: LatticeSettings,
    source: Source,
) -> None:
    """Read the tables and write the figure."""
    drawn = draw(
        read_table(nodes),
        read_table(spectra),
        read_table(autocorrelation),
        read_table(widths),
        read_table(lag_nmi),
        lattice,
    )
    save_figure(*drawn, figure, source)
