"""Reads a project's Verilog back, and proves it equal to the lattice's graph."""

from pathlib import Path

from boolchaos.core.text import decode
from boolchaos.errors import InputError
from boolchaos.fpga.circuit import is_free_running, node_name
from boolchaos.fpga.design import Design
from boolchaos.fpga.netlist import Netlist, check_netlist
from boolchaos.fpga.plan import Plan
from boolchaos.fpga.project import code_of, render
from boolchaos.fpga.toolchains import CELL_SOURCES, sources
from boolchaos.fpga.verilog import read_verilog
from boolchaos.lattice.network import Network


def read_back(folder: Path, plan: Plan) -> tuple[Network, Design]:
    """The network that the Verilog in `folder` holds, if that is the plan's and nothing else."""
    project = render(plan)
    try:
        netlist = read_verilog([folder / name for name in CELL_SOURCES], list(plan.roots()))
        check_netlist(netlist, plan, folder, located=plan.board.toolchain == "icestorm")
        network = network_of(netlist, plan.network.nodes)
        if network != plan.network:
            raise InputError(f"{folder}: the gates are not those of the {plan.lattice} lattice")
        # The design ID stands for the rest of the Verilog too.
        for name in sources():
            text, wanted = decode((folder / name).read_bytes()), project.files[name]
            if text != wanted and code_of(name, text) != code_of(name, wanted):
                raise InputError(f"{folder / name}: edited, so not design {project.design_id}")
    except InputError as error:
        raise InputError(f"{error}\n    Delete an edited file to have it written again.") from None
    return network, Design(
        design_id=project.design_id,
        nodes=network.nodes,
        board=plan.board.name,
        cells=len(plan.cells),
        placed=plan.misfit is None,
        free_running=is_free_running(network),
    )


def network_of(netlist: Netlist, nodes: int) -> Network:
    """The gates of an enabled lattice, from the wires and truth tables of its LUTs alone."""
    index = {node_name(node): node for node in range(nodes)}
    inputs, xnor = [], []
    for name, node in index.items():
        lut = netlist.luts[name]
        neighbours = sorted(filter(index.__contains__, lut.sources()), key=index.__getitem__)
        enables = [source for source in lut.sources() if source not in index]
        rows = 1 << len(neighbours)
        table = lut.function(neighbours + enables) >> rows * ((1 << len(enables)) - 1)
        inverted = table & 1
        if any(table >> row & 1 != (row.bit_count() + inverted) % 2 for row in range(rows)):
            raise InputError(f"node {node + 1} is neither an XOR nor an XNOR")
        inputs.append(tuple(index[source] for source in neighbours))
        xnor.append(bool(inverted))
    return Network(inputs=tuple(inputs), xnor=tuple(xnor))
