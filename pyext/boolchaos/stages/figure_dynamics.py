"""Draws the fixed-point experiment and the Lyapunov exponent."""

from pathlib import Path

from boolchaos.report.figures.dynamics import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source
from boolchaos.tables import read_table


def main(*, runs: Path, exponents: Path, curves: Path, figure: FigureFiles) -> None:
    """Write the figure."""
    save_figure(*draw(*map(read_table, (runs, exponents, curves))), figure, Source.VIRTUAL)
