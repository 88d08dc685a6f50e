"""Find and run the FPGA tools, both Quartus and the open-source ones."""

import os
import shutil
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from boolchaos.core.text import decode
from boolchaos.errors import BoolchaosError
from boolchaos.fpga.logic import CONTROLLER
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.fpga.toolchains import TOOLCHAINS

_LINES_SHOWN = 5


class MissingToolError(BoolchaosError):
    """A program is not installed. The message says how to get it."""


class ToolError(BoolchaosError):
    """A program failed. The message quotes its errors, and `printed` holds its full output."""

    def __init__(self, name: str, status: int, printed: str) -> None:
        lines = [line.strip() for line in printed.splitlines() if line.strip()]
        errors = [line for line in lines if line.lower().startswith("error")]
        quoted = errors[:_LINES_SHOWN] or lines[-_LINES_SHOWN:]
        super().__init__("\n    ".join([f"{name} failed with status {status}", *quoted]))
        self.printed = printed


def find_tool(name: str, quartus: Path | None) -> Path:
    """Return the path of a program.

    `quartus` is the setting `fpga.quartus`. If it is given, Quartus is searched for only there.
    """
    if not name.startswith("quartus"):
        search = None
        advice = "install it (Debian: apt install yosys nextpnr-ice40 fpga-icestorm)"
    elif quartus is None:
        paths = os.get_exec_path()
        if root := os.environ.get("QUARTUS_ROOTDIR"):
            paths.append(f"{root}/bin")
        search = os.pathsep.join(paths)
        advice = "set fpga.quartus to Quartus's folder"
    else:
        folders = (quartus.expanduser() / part for part in ("", "bin", "quartus/bin"))
        search = os.pathsep.join(map(str, folders))
        advice = f"it is not in {quartus}; set fpga.quartus to Quartus's folder"
    if found := shutil.which(name, path=search):
        return Path(found).absolute()
    raise MissingToolError(f"{name} was not found: {advice}")


def missing_tools(settings: FpgaSettings) -> list[str]:
    """Return a message for each missing program that is needed to build or load a bitstream."""
    programmer = TOOLCHAINS[settings.load_board().toolchain].programmer
    return missing_build_tools(settings) + _missing([programmer], settings)


def missing_build_tools(settings: FpgaSettings) -> list[str]:
    """Return a message for each missing program that is needed to build a bitstream."""
    board = settings.load_board()
    steps = [] if settings.prebuilt else TOOLCHAINS[board.toolchain].steps(board, CONTROLLER)
    return _missing([step[0] for step in steps], settings)


def _missing(names: Sequence[str], settings: FpgaSettings) -> list[str]:
    missing = []
    for name in names:
        try:
            find_tool(name, settings.quartus)
        except MissingToolError as error:
            missing.append(str(error))
    return missing


def run_tool(program: Path, arguments: Sequence[str], folder: Path, timeout: float) -> str:
    """Run a program in `folder` and return its output. It is killed after `timeout` seconds."""
    with subprocess.Popen(
        [program, *arguments],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        # Quartus's commands are scripts that start the real program, and both must be killed.
        start_new_session=True,
    ) as process:
        try:
            printed = decode(process.communicate(timeout=timeout)[0])
        except subprocess.TimeoutExpired:
            raise BoolchaosError(f"{program.name} did not finish in {timeout:g} s") from None
        finally:
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
    if process.returncode:
        raise ToolError(program.name, process.returncode, printed)
    return printed
