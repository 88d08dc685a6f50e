"""Draws the tests for chaos."""

from pathlib import Path

from boolchaos.report.figures.chaos_tests import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source
from boolchaos.tables import read_table


def main(*, table: Path, curves: Path, figure: FigureFiles, source: Source) -> None:
    """Write the figure."""
    save_figure(*draw(read_table(table), read_table(curves)), figure, source)
