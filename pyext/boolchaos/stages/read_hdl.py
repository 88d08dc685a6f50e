"""Read a design's Verilog back, so that the twin and the build use a checked design."""

from pathlib import Path

from boolchaos.fpga.board import Board
from boolchaos.fpga.plan import make_plan
from boolchaos.fpga.readback import read_back
from boolchaos.lattice.settings import LatticeSettings


def main(
    *, sources: list[Path], network: Path, design: Path, lattice: LatticeSettings, board: Board
) -> None:
    """Write the network that was read, and the design's record."""
    gates, record = read_back(sources[0].parent, make_plan(lattice, board))
    gates.write(network)
    record.write(design)
