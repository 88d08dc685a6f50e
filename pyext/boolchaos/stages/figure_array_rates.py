"""Draw the figure of the array's pulse rates."""

from pathlib import Path

from boolchaos.report.figures.array_rates import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source
from boolchaos.tables import read_table


def main(*, rates: Path, figure: FigureFiles, source: Source) -> None:
    """Read the table and write the figure."""
    table = read_table(rates)
    save_figure(draw(table), table, figure, source)
