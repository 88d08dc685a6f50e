"""What the rest of the pipeline knows of a design."""

from boolchaos.core.storage import Record


class Design(Record):
    """A design whose Verilog has been read back and proven equal to its lattice."""

    design_id: str
    nodes: int
    board: str
    cells: int  # LUTs of the lattice and both multiplexers
    placed: bool  # false if they do not fit the board: the twin can run it, no chip can
    free_running: bool  # four-input nodes leave no input for the enable
