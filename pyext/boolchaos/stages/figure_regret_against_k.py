"""Draw the k sweep."""

from pathlib import Path

from boolchaos.bandits import rows
from boolchaos.report.figures.regret_against_k import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source


def main(*, sweep: Path, figure: FigureFiles, paper_k: dict[int, float], source: Source) -> None:
    save_figure(*draw(rows.load(rows.SWEEP, sweep), paper_k), figure, source)
