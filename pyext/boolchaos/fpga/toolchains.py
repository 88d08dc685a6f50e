"""The differences between the toolchains: their files, cell locations and commands."""

from collections.abc import Callable
from typing import NamedTuple

from boolchaos.fpga.board import Board
from boolchaos.fpga.logic import CONTROLLER, Logic

TOP = "boolchaos"
BUILD_SCRIPT = "build.sh"
_PRE_ROUTE = "pre_route.py"


class Toolchain(NamedTuple):
    """A set of tools that turns a project into a bitstream."""

    constraints: tuple[str, ...]
    scripts: tuple[str, ...]  # files that steer the tools, and are not part of the design ID
    slots: range  # the slot numbers of the LUTs in a logic block
    location: str  # the format of a LUT's location, given its x, y and slot
    steps: Callable[[Board, Logic], list[list[str]]]
    bitstream: str
    evidence: tuple[str, ...]  # the files that the post-fit check reads, with the netlist last
    programmer: str


def sources(logic: Logic = CONTROLLER) -> list[str]:
    """Return the names of a project's Verilog files."""
    return [f"{TOP}.v", *logic.cell_sources(), *sorted(path.name for path in logic.rtl)]


def project_files(board: Board, logic: Logic = CONTROLLER) -> list[str]:
    """Return the names of all files in a project."""
    toolchain = TOOLCHAINS[board.toolchain]
    return [*sources(logic), *toolchain.constraints, *toolchain.scripts, BUILD_SCRIPT]


def _quartus_steps(board: Board, logic: Logic) -> list[list[str]]:
    return [[f"quartus_{tool}", TOP, "-c", TOP] for tool in ("map", "fit", "asm", "eda")]


def _icestorm_steps(board: Board, logic: Logic) -> list[list[str]]:
    return [
        ["yosys", "-p", f"synth_ice40 -top {TOP} -json {TOP}.json", *sources(logic)],
        [
            *("nextpnr-ice40", f"--{board.device}", "--package", str(board.package)),
            *("--json", f"{TOP}.json", "--pcf", f"{TOP}.pcf", "--ignore-loops", "--seed", "1"),
            *("--report", f"{TOP}.report.json"),
            *("--pre-route", _PRE_ROUTE, "--asc", f"{TOP}.asc"),
            *("--write", f"{TOP}.routed.json", "--sdf", f"{TOP}.sdf"),
        ],
        ["icepack", f"{TOP}.asc", f"{TOP}.bin"],
    ]


TOOLCHAINS = {
    "quartus": Toolchain(
        constraints=(f"{TOP}.qpf", f"{TOP}.qsf", f"{TOP}.sdc"),
        scripts=(),
        slots=range(0, 32, 2),  # the odd slots are registers
        location="LCCOMB_X{}_Y{}_N{}",
        steps=_quartus_steps,
        bitstream=f"{TOP}.sof",
        evidence=(f"{TOP}.fit.summary", f"{TOP}.fit.rpt", f"{TOP}.vo"),
        programmer="quartus_pgm",
    ),
    "icestorm": Toolchain(
        constraints=(f"{TOP}.pcf",),
        scripts=(_PRE_ROUTE,),
        slots=range(8),
        location="X{}/Y{}/lc{}",
        steps=_icestorm_steps,
        bitstream=f"{TOP}.bin",
        evidence=(f"{TOP}.pcf", f"{TOP}.routed.json"),
        programmer="iceprog",
    ),
}
