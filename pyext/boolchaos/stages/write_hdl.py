"""Write a design's FPGA project."""

import logging
from pathlib import Path

from boolchaos.fpga.board import Board
from boolchaos.fpga.plan import make_plan
from boolchaos.fpga.project import render
from boolchaos.lattice.fixed_points import warn_of_fixed_point
from boolchaos.lattice.settings import LatticeSettings

_log = logging.getLogger(__name__)


def main(*, project: list[Path], lattice: LatticeSettings, board: Board) -> None:
    """Write the sources and constraints."""
    warn_of_fixed_point(lattice)
    plan = make_plan(lattice, board)
    if plan.fit_error:
        _log.warning("the design is not placed, so only the twin can run it: %s", plan.fit_error)
    render(plan).write(project[0].parent)
