"""Build a design, or take a build from another machine, and run the post-fit check on it."""

from pathlib import Path

from boolchaos.errors import InputError
from boolchaos.fpga.board import Board
from boolchaos.fpga.flow import accept, run_tools
from boolchaos.fpga.plan import make_plan
from boolchaos.fpga.records import Design
from boolchaos.fpga.results import folder_of
from boolchaos.lattice.settings import LatticeSettings


def main(
    *,
    design: Path,
    record: Path,
    bitstream: Path,
    lattice: LatticeSettings,
    board: Board,
    prebuilt: Path | None,
    quartus: Path | None,
    timeout: float,
) -> None:
    """Write the bitstream and its record."""
    plan, project = make_plan(lattice, board), design.parent
    if plan.fit_error:
        raise InputError(plan.fit_error)
    if prebuilt is None:
        folder = record.parent / "work"
        tools = run_tools(plan, project, folder, quartus, timeout)
    else:
        folder, tools = folder_of(prebuilt, project.name), None
    accept(plan, Design.read(design).design_id, folder, bitstream, tools).write(record)
