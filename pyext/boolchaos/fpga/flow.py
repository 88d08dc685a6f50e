"""Turn a project into a checked bitstream, whether it is built here or on another machine."""

import logging
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from boolchaos.core.progress import NOTICE
from boolchaos.core.storage import atomic, sha256
from boolchaos.errors import BoolchaosError, InputError
from boolchaos.fpga import icestorm, quartus
from boolchaos.fpga.plan import Plan
from boolchaos.fpga.records import Build
from boolchaos.fpga.results import find_results
from boolchaos.fpga.toolchains import BUILD_SCRIPT, TOOLCHAINS, project_files
from boolchaos.fpga.tools import MissingToolError, ToolError, find_tool, run_tool

_log = logging.getLogger(__name__)


def run_tools(
    plan: Plan, project: Path, kept: Path, quartus_folder: Path | None, timeout: float
) -> dict[str, str]:
    """Build `project`, and copy the tools' output to `kept` even if a tool fails.

    Return the tool versions that cannot be read from the output files.
    """
    steps = TOOLCHAINS[plan.board.toolchain].steps(plan.board, plan.logic)
    try:
        programs = {step[0]: find_tool(step[0], quartus_folder) for step in steps}
    except MissingToolError as error:
        raise MissingToolError(
            f"{error}, or copy {project} to a machine that has it, run {BUILD_SCRIPT} there, "
            "copy the folder back and set fpga.prebuilt to it"
        ) from None
    # Build in a temporary folder, because Quartus fails on spaces and accents in a project's path.
    with TemporaryDirectory(prefix="boolchaos-") as scratch:
        work = Path(scratch)
        for name in project_files(plan.board, plan.logic):
            shutil.copyfile(project / name, work / name)
        try:
            for name, *arguments in steps:
                _log.log(NOTICE, "running %s", name)
                _run_step(programs[name], arguments, work, kept, timeout)
        finally:
            _keep(work, kept)
        if "yosys" in programs:
            return {"yosys": run_tool(programs["yosys"], ["-V"], work, timeout).strip()}
    return {}


def _run_step(program: Path, arguments: list[str], work: Path, kept: Path, timeout: float) -> None:
    log = f"{program.name}.log"
    try:
        (work / log).write_text(run_tool(program, arguments, work, timeout), "utf-8")
    except ToolError as error:
        (work / log).write_text(error.printed, "utf-8")
        raise BoolchaosError(f"{error}\n    Its full output is in {kept / log}") from None
    except BoolchaosError as error:
        raise BoolchaosError(f"{error}; fpga.build_timeout sets the limit") from None


def _keep(work: Path, kept: Path) -> None:
    # Delete the earlier build, so that its files cannot be mistaken for files of this one.
    shutil.rmtree(kept, ignore_errors=True)
    shutil.copytree(work, kept, ignore=shutil.ignore_patterns("db", "incremental_db"))


def accept(
    plan: Plan, design_id: str, folder: Path, bitstream: Path, tools: dict[str, str] | None
) -> Build:
    """Check the build in `folder` and copy its bitstream to `bitstream`. The folder is only read.

    `tools` is the result of `run_tools`, or None for a build from another machine.
    """
    built, *evidence = find_results(folder, plan.board)
    if f"design_{design_id}".encode() not in evidence[-1].read_bytes():
        raise InputError(
            f"{evidence[-1]}: not a netlist of design {design_id}; it was built from another "
            "config or release, so build the current project"
        )
    if plan.board.toolchain == "quartus":
        versions = quartus.check_fit(plan, *evidence)
    else:
        versions = icestorm.check_fit(plan, *evidence)
    with atomic(bitstream) as scratch:
        shutil.copyfile(built, scratch)
    _log.log(NOTICE, "checked %s cells of design %s", f"{len(plan.cells):,}", design_id)
    return Build(
        design_id=design_id,
        board=plan.board.name,
        toolchain=plan.board.toolchain,
        bitstream=bitstream.name,
        sha256=sha256(bitstream),
        tools=(tools or {}) | versions,
        prebuilt=tools is None,
    )
