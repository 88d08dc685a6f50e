"""Load a checked bitstream into the board."""

import logging
from pathlib import Path

from boolchaos.errors import InputError
from boolchaos.fpga.records import Build
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.fpga.toolchains import TOOLCHAINS
from boolchaos.fpga.tools import find_tool, run_tool

_TIMEOUT = 180.0  # seconds; either programmer needs well under a minute
_log = logging.getLogger(__name__)


def program(build_record: Path, settings: FpgaSettings, timeout: float = _TIMEOUT) -> Build:
    """Program the board with the bitstream that `build_record` names, and return the record."""
    build = Build.read(build_record)
    board = settings.load_board()
    if build.board != board.name:
        raise InputError(
            f"{build_record}: built for the {build.board}, but fpga.board is the {board.name}"
        )
    bitstream = build.checked_bitstream(build_record.parent)
    if build.toolchain == "quartus":
        cable_flag, arguments = "-c", ["--mode=jtag", "-o", f"P;{bitstream.name}"]
    else:
        cable_flag, arguments = "-d", [bitstream.name]
    if settings.cable:
        arguments = [cable_flag, settings.cable, *arguments]
    programmer = find_tool(TOOLCHAINS[build.toolchain].programmer, settings.quartus)
    _log.info("%s", run_tool(programmer, arguments, bitstream.parent, timeout))
    return build
