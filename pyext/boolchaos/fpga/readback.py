"""Read a project's Verilog back, and check that it matches the lattice's graph."""

from pathlib import Path
from tempfile import TemporaryDirectory

from boolchaos.core.text import decode
from boolchaos.errors import InputError
from boolchaos.fpga.board import Board
from boolchaos.fpga.circuit import is_free_running, node_name
from boolchaos.fpga.netlist import Netlist, check_netlist
from boolchaos.fpga.plan import Plan, make_plan
from boolchaos.fpga.project import code_of, render
from boolchaos.fpga.records import Design
from boolchaos.fpga.toolchains import sources
from boolchaos.fpga.verilog import read_verilog
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings


def read_back(folder: Path, plan: Plan) -> tuple[Network, Design]:
    """Read the network from the Verilog in `folder`, and return it with the design's record.

    Raise an error if the Verilog differs from the plan in anything but comments and whitespace.
    """
    project = render(plan)
    try:
        cell_files = [folder / name for name in plan.logic.cell_sources()]
        netlist = read_verilog(cell_files, list(plan.roots()))
        check_netlist(netlist, plan, folder, located=plan.board.toolchain == "icestorm")
        network = network_of(netlist, plan.network.nodes)
        if network != plan.network:
            raise InputError(f"{folder}: the gates are not those of the {plan.lattice} lattice")
        # The design ID also covers the rest of the Verilog.
        for name in sources(plan.logic):
            text, wanted = decode((folder / name).read_bytes()), project.files[name]
            if text != wanted and code_of(name, text) != code_of(name, wanted):
                raise InputError(
                    f"{folder / name}: edited, so it no longer matches design {project.design_id}"
                )
    except InputError as error:
        raise InputError(f"{error}\n    Delete an edited file to have it written again.") from None
    return network, Design(
        design_id=project.design_id,
        nodes=network.nodes,
        board=plan.board.name,
        cells=len(plan.cells),
        placed=plan.fit_error is None,
        free_running=is_free_running(network),
    )


def expected_design(lattice: LatticeSettings, board: Board) -> tuple[Network, Design]:
    """Return the network and design that the `hdl` target would produce for these settings.

    Commands outside the workflow use this, because the files of an earlier run may be outdated.
    """
    plan = make_plan(lattice, board)
    with TemporaryDirectory() as folder:
        render(plan).write(Path(folder))
        return read_back(Path(folder), plan)


def network_of(netlist: Netlist, nodes: int) -> Network:
    """Recover the network of an enabled lattice from only the wires and masks of its LUTs."""
    index = {node_name(node): node for node in range(nodes)}
    inputs, xnor = [], []
    for name, node in index.items():
        lut = netlist.luts[name]
        neighbours = sorted(index.keys() & lut.sources(), key=lambda source: index[source])
        enables = [source for source in lut.sources() if source not in index]
        rows = 1 << len(neighbours)
        # Keep the part of the truth table in which every enable is high.
        first_enabled_row = rows * ((1 << len(enables)) - 1)
        table = lut.function(neighbours + enables) >> first_enabled_row
        inverted = table & 1
        if any(table >> row & 1 != (row.bit_count() + inverted) % 2 for row in range(rows)):
            raise InputError(f"node {node + 1} is neither an XOR nor an XNOR")
        inputs.append(tuple(index[source] for source in neighbours))
        xnor.append(bool(inverted))
    return Network(inputs=tuple(inputs), xnor=tuple(xnor))
