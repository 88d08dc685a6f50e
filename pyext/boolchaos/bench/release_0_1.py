"""Compute the design ID that release 0.1.0 gave to a lattice on a board.

That release's data sets record a design ID, but not the lattice or the pins. So the only way to
tell whether one belongs to a config is to compute the ID that the release would have given it. The
text of its project is frozen in release_0_1.toml. Its cells and placement are still today's; a test
fails if they change, and the old ones must then be kept here.
"""

import hashlib
import tomllib
from pathlib import Path
from typing import Any

from jinja2 import DictLoader, Environment, StrictUndefined

from boolchaos.fpga.board import is_board_file
from boolchaos.fpga.circuit import is_free_running, stage_count
from boolchaos.fpga.plan import Plan, make_plan
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.lattice.settings import LatticeSettings

_CONSTRAINTS = {"quartus": ("qpf", "qsf", "sdc"), "icestorm": ("pcf",)}
# The release gave every other pin of its DE2-115 the 2.5 V standard.
_LVTTL_PINS = ("Y2", "G12", "G9", "AE23")


def released_design_id(lattice: LatticeSettings, fpga: FpgaSettings) -> str | None:
    """Return the design ID, or None if the lattice does not fit the board."""
    board = fpga.load_board()
    plan = make_plan(lattice, board)
    if not plan.places:
        return None

    def standard(pin: str) -> str:
        if is_board_file(fpga.board):
            return board.standard_of(pin)
        return "3.3-V LVTTL" if pin in _LVTTL_PINS else "2.5 V"

    project = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    templates = Environment(loader=DictLoader(project["templates"]), undefined=StrictUndefined)
    context = {
        "baud": 115_200,
        "board": board,
        "design_id": "0" * 16,
        "free_running": is_free_running(plan.network),
        "modules": _instances(plan),
        "nodes": plan.network.nodes,
        "ports": [(port, pin, standard(pin)) for port, pin in board.pins.by_port().items()],
        "sources": ["boolchaos.v", "lattice.v", "mux_a.v", "mux_b.v", *sorted(project["rtl"])],
        "stages": stage_count(plan.network.nodes),
    }
    files = dict(project["rtl"])
    for name in ("boolchaos.v", "lattice.v"):
        files[name] = templates.get_template(name).render(context)
    for tree in "ab":
        files[f"mux_{tree}.v"] = templates.get_template("mux.v").render(context, tree=tree)
    for name in (f"boolchaos.{suffix}" for suffix in _CONSTRAINTS[board.toolchain]):
        files[name] = templates.get_template(f"{board.toolchain}/{name}").render(context)

    digest = hashlib.sha256(f"{board.device} {board.package}".encode())
    for name, text in sorted(files.items()):
        digest.update(f"\n{name}\n{' '.join(text.split())}".encode())
    return digest.hexdigest()[:16]


def _instances(plan: Plan) -> dict[str, list[tuple[Any, ...]]]:
    """Return the name, mask, location, input nets and output net of each module's cells."""
    nodes, locations = plan.network.nodes, plan.locations()
    nets = {cell.name: f"{cell.name}_q" for cell in plan.cells}
    nets |= {cell.name: f"node[{node}]" for node, cell in enumerate(plan.cells[:nodes], start=1)}
    nets |= {root: port for port, root in plan.roots().items()}
    modules: dict[str, list[tuple[Any, ...]]] = {}
    for cell in plan.cells:
        wires = [nets[source] for source in cell.inputs] + ([cell.control] if cell.control else [])
        wires += ["1'b0"] * (4 - len(wires))
        instance = (cell.name, f"{cell.mask:04X}", locations[cell.name], wires, nets[cell.name])
        modules.setdefault(cell.module, []).append(instance)
    return modules
