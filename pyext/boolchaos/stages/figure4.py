"""Draw figure 4."""

from pathlib import Path

from boolchaos.bandits import rows
from boolchaos.report.figures.figure4 import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source


def main(
    *,
    scaling: Path,
    laws: Path,
    curves: list[Path],
    figure: FigureFiles,
    entropy_arms: tuple[int, int],
    source: Source,
) -> None:
    points, fits = rows.load(rows.POINTS, scaling), rows.load(rows.LAWS, laws)
    save_figure(*draw(points, fits, rows.load(rows.CURVES, *curves), entropy_arms), figure, source)
