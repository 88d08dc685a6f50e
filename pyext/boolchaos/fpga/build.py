"""The record of a bitstream that passed the post-fit check."""

from pathlib import Path
from typing import Literal

from boolchaos.core.storage import Record, sha256
from boolchaos.errors import InputError


class Build(Record):
    """A checked bitstream, which stands beside this record under the name `bitstream`."""

    design_id: str
    board: str
    toolchain: Literal["quartus", "icestorm"]
    bitstream: str
    sha256: str
    tools: dict[str, str]  # versions, by program
    prebuilt: bool  # built elsewhere, and checked here

    def checked_bitstream(self, folder: Path) -> Path:
        """The bitstream in the record's folder, if it is still the one that was checked."""
        path = folder / self.bitstream
        if sha256(path) != self.sha256:
            raise InputError(f"{path}: changed since it was checked; delete it and build again")
        return path
