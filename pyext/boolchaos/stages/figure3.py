"""Draw figure 3."""

from pathlib import Path

from boolchaos.bandits import rows
from boolchaos.bandits.example import EXAMPLE
from boolchaos.report.figures.figure3 import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source


def main(*, example: Path, figure: FigureFiles, source: Source) -> None:
    save_figure(*draw(rows.load(EXAMPLE, example)), figure, source)
