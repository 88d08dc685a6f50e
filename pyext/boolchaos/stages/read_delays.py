"""Add the delays of a checked iCE40 build to its network, for the twin."""

from pathlib import Path

from boolchaos.fpga.board import Board
from boolchaos.fpga.plan import make_plan
from boolchaos.fpga.records import Build
from boolchaos.fpga.results import find_delays, folder_of
from boolchaos.fpga.sdf import read_delays
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings


def main(
    *,
    network: Path,
    record: Path,
    routed: Path,
    lattice: LatticeSettings,
    board: Board,
    prebuilt: Path | None,
) -> None:
    """Write the network with the delays of the build that `record` describes."""
    build = record.parent
    folder = build / "work" if prebuilt is None else folder_of(prebuilt, build.name)
    sdf = find_delays(folder, board, Build.read(record))
    delays = read_delays(sdf, make_plan(lattice, board))
    Network.read(network).model_copy(update={"delays": delays}).write(routed)
