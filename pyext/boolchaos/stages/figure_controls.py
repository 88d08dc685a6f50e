"""Draw the bandit controls."""

from pathlib import Path

from boolchaos.bandits import rows
from boolchaos.bandits.controls import RATIOS
from boolchaos.report.figures.controls import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source


def main(*, ratios: Path, sweep: Path, figure: FigureFiles, source: Source) -> None:
    save_figure(*draw(rows.load(RATIOS, ratios), rows.load(rows.SWEEP, sweep)), figure, source)
