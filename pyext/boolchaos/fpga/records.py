"""The stored records of a design and of its build."""

from pathlib import Path
from typing import Literal

from boolchaos.core.storage import Record, sha256
from boolchaos.errors import InputError


class Design(Record):
    """A design whose Verilog has been read back and found to match its lattice."""

    design_id: str
    nodes: int
    board: str
    cells: int  # the number of LUTs in the lattice and both multiplexers
    placed: bool  # false if the cells do not fit the board, so that only the twin can run it
    free_running: bool  # true if four-input nodes leave no LUT input for the enable


class Build(Record):
    """A bitstream that passed the post-fit check. Its file is in the same folder as this record."""

    design_id: str
    board: str
    toolchain: Literal["quartus", "icestorm"]
    bitstream: str  # the file's name
    sha256: str
    tools: dict[str, str]  # the version of each program
    prebuilt: bool  # true if it was built on another machine and only checked here

    def checked_bitstream(self, folder: Path) -> Path:
        """Return the bitstream's path in `folder`. Raise an error if the file has changed."""
        path = folder / self.bitstream
        if sha256(path) != self.sha256:
            raise InputError(f"{path}: changed since it was checked; delete it and build again")
        return path
