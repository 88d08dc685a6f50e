"""Draw the user's own bandit problem."""

from pathlib import Path

from boolchaos.bandits import rows
from boolchaos.report.figures.own_problem import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source


def main(*, curves: list[Path], sweep: Path, figure: FigureFiles, source: Source) -> None:
    save_figure(
        *draw(rows.load(rows.CURVES, *curves), rows.load(rows.SWEEP, sweep)), figure, source
    )
