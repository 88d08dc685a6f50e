"""Draw the figure of dependence between nodes."""

from pathlib import Path

from boolchaos.report.figures.between_nodes import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source
from boolchaos.tables import read_table


def main(
    *,
    counts: Path,
    all_pairs: Path,
    matrix: Path,
    levels: Path,
    figure: FigureFiles,
    source: Source,
) -> None:
    """Read the tables and write the figure."""
    save_figure(*draw(*map(read_table, (counts, all_pairs, matrix, levels))), figure, source)
