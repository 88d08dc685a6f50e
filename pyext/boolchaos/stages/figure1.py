"""Draws the lattice."""

from boolchaos.lattice.settings import LatticeSettings
from boolchaos.report.figures.figure1 import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source


def main(*, figure: FigureFiles, lattice: LatticeSettings) -> None:
    """Write figure 1."""
    save_figure(*draw(lattice), figure, Source.COMPUTED)
