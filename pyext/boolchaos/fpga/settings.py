"""The `fpga` section of the config."""

from pathlib import Path
from typing import Self

from pydantic import Field, field_validator, model_validator

from boolchaos.core.section import Section
from boolchaos.fpga.board import Board, Pin, is_board_file, load_board


class OutputPins(Section):
    """The pins that go to the scope. A pin that is not set is taken from the board file."""

    out_a: Pin | None = Field(default=None, description="package pin of output A, such as AE26")
    out_b: Pin | None = Field(default=None, description="package pin of output B")
    trigger: Pin | None = Field(default=None, description="package pin of the trigger")


class FpgaSettings(Section):
    """The board, and the tools that build for it."""

    board: str = Field(
        default="de2-115",
        description="de2-115, ice40-hx8k, icebreaker, or the path of a .toml board file",
    )
    pins: OutputPins = OutputPins()
    quartus: Path | None = Field(
        default=None, description="Quartus's folder, if it is not on PATH or in QUARTUS_ROOTDIR"
    )
    prebuilt: Path | None = Field(
        default=None, description="a project built on another machine, to use instead of building"
    )
    cable: str | None = Field(
        default=None,
        pattern=r"^[^-\x00-\x1f][^\x00-\x1f]*$",
        description="the programming cable, as passed to quartus_pgm -c or iceprog -d",
    )
    build_timeout: float = Field(
        default=7200, gt=0, le=1e6, description="seconds that each build tool may take"
    )

    def load_board(self) -> Board:
        """Load the board, and apply the output pins of this config."""
        board = load_board(self.board)
        pins = board.pins.model_copy(update=self.pins.model_dump(exclude_none=True))
        board = board.model_copy(update={"pins": pins})
        board.check_pins()
        return board

    @field_validator("board")
    @classmethod
    def _find_board(cls, board: str) -> str:
        if not is_board_file(board):
            board = board.lower()
        if not _in_working_folder(board):
            load_board(board)
        return board

    @model_validator(mode="after")
    def _check_pins(self) -> Self:
        if not _in_working_folder(self.board):
            self.load_board()
        return self


def _in_working_folder(board: str) -> bool:
    """Return whether `board` is a path relative to the working folder.

    Such a file can only be found, and checked, after the run has changed to that folder.
    """
    return is_board_file(board) and not Path(board).expanduser().is_absolute()
