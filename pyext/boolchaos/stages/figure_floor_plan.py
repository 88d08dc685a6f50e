"""Draws the floor plan of the main design."""

from boolchaos.fpga.board import Board
from boolchaos.fpga.plan import make_plan
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.report.figures.floor_plan import draw_floor_plan
from boolchaos.report.style import FigureFiles


def main(*, figure: FigureFiles, lattice: LatticeSettings, board: Board) -> None:
    """Write the figure and its data."""
    draw_floor_plan(make_plan(lattice, board), figure)
