"""Build the chip design, or take a build from another machine, and check it."""

import logging
from pathlib import Path

from boolchaos.chip.build import check_build
from boolchaos.chip.design import plan_chip
from boolchaos.chip.logic import DESIGN
from boolchaos.chip.settings import CircuitSettings
from boolchaos.core.progress import NOTICE
from boolchaos.errors import InputError
from boolchaos.fpga.board import Board
from boolchaos.fpga.flow import accept, run_tools
from boolchaos.fpga.readback import read_back
from boolchaos.fpga.results import folder_of
from boolchaos.lattice.settings import LatticeSettings

_log = logging.getLogger(__name__)


def main(
    *,
    project: list[Path],
    record: Path,
    bitstream: Path,
    lattice: LatticeSettings,
    board: Board,
    circuit: CircuitSettings,
    prebuilt: Path | None,
    quartus: Path | None,
    timeout: float,
) -> None:
    """Write the bitstream and its record."""
    design, sources = plan_chip(lattice, board, circuit), project[0].parent
    if design.plan.fit_error:
        raise InputError(design.plan.fit_error)
    design_id = read_back(sources, design.plan)[1].design_id
    if prebuilt is None:
        folder = record.parent / "work"
        tools = run_tools(design.plan, sources, folder, quartus, timeout)
    else:
        folder, tools = folder_of(prebuilt, DESIGN), None
    build = check_build(design, accept(design.plan, design_id, folder, bitstream, tools), folder)
    build.write(record)
    _log.log(
        NOTICE,
        "at %g MHz, the design makes %s decisions per second with %d arms",
        *(build.clock_rate / 1e6, f"{build.decisions_per_second:,.0f}", build.arms),
    )
