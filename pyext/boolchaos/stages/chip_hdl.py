"""Write the FPGA project of the chip design, and read its lattice back as the twin's network."""

from pathlib import Path

from boolchaos.chip.design import plan_chip
from boolchaos.chip.settings import CircuitSettings
from boolchaos.fpga.board import Board
from boolchaos.fpga.project import render
from boolchaos.fpga.readback import read_back
from boolchaos.lattice.fixed_points import warn_of_fixed_point
from boolchaos.lattice.settings import LatticeSettings


def main(
    *, network: Path, design: Path, lattice: LatticeSettings, board: Board, circuit: CircuitSettings
) -> None:
    """Write the project beside the design's record."""
    warn_of_fixed_point(lattice)
    plan = plan_chip(lattice, board, circuit).plan
    render(plan).write(design.parent)
    gates, record = read_back(design.parent, plan)
    gates.write(network)
    record.write(design)
