"""Find a build's files, in the build folder or in a copy of it from another machine."""

from pathlib import Path

from boolchaos.core.storage import sha256
from boolchaos.errors import InputError
from boolchaos.fpga.board import Board
from boolchaos.fpga.records import Build
from boolchaos.fpga.toolchains import BUILD_SCRIPT, TOOLCHAINS, TOP


def folder_of(prebuilt: Path, design: str) -> Path:
    """Return the folder of one design's prebuilt project.

    `prebuilt` is either that project itself, or a folder with one subfolder per design.
    """
    folder = prebuilt.expanduser()
    return folder / design if (folder / design).is_dir() else folder


def candidates(folder: Path, board: Board) -> dict[str, list[Path]]:
    """Return all paths under `folder` that could be the bitstream or a file for the check."""
    toolchain = TOOLCHAINS[board.toolchain]
    # Quartus writes to output_files/ and to simulation/<simulator>/.
    depths = ("", "*/", "*/*/")
    return {
        name: sorted(path for depth in depths for path in folder.glob(depth + name))
        for name in (toolchain.bitstream, *toolchain.evidence)
    }


def find_results(folder: Path, board: Board) -> list[Path]:
    """Return the path of the bitstream, followed by the paths of the files that the check reads."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder; fpga.prebuilt must name a built project")
    found = candidates(folder, board)
    if missing := [name for name, paths in found.items() if not paths]:
        raise InputError(f"{folder}: not a finished build; it has no {', '.join(missing)}")
    for name, paths in found.items():
        if len(paths) > 1:
            raise InputError(f"{folder}: holds {name} twice ({paths[0]}, {paths[1]}); keep one")
        if not paths[0].stat().st_size:
            raise InputError(f"{paths[0]}: the file is empty")
    return [paths[0] for paths in found.values()]


def find_delays(folder: Path, board: Board, build: Build) -> Path:
    """Return the SDF file that lies beside the bitstream of `build`."""
    for bitstream in candidates(folder, board)[TOOLCHAINS[board.toolchain].bitstream]:
        if sha256(bitstream) == build.sha256 and bitstream.with_suffix(".sdf").is_file():
            return bitstream.with_suffix(".sdf")
    raise InputError(
        f"{folder}: it has no {TOP}.sdf beside the checked bitstream, and twin.delays: routed "
        f"needs one; delete results/bitstream to build again, or run the current {BUILD_SCRIPT} "
        "for fpga.prebuilt"
    )
