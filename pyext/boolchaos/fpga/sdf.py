"""Read the delays of a routed iCE40 design from the SDF file that nextpnr writes."""

import re
from collections.abc import Iterator
from pathlib import Path

from boolchaos.core.text import decode
from boolchaos.errors import InputError
from boolchaos.fpga.circuit import TREES, Cell
from boolchaos.fpga.plan import Plan
from boolchaos.lattice.network import Delays

_SECONDS_PER_UNIT = {"ps": 1e-12, "ns": 1e-9}
_TIMESCALE = re.compile(r"\(TIMESCALE\s+([\d.]+)\s*(ps|ns)\)")
# A delay is (minimum:typical:maximum), for a rising and then for a falling edge.
_DELAY = r"\s+\([\d.]+:(\d+\.?\d*):[\d.]+\)" * 2
_WIRE = re.compile(rf"\(INTERCONNECT\s+(\S+)/O\s+(\S+)/(I\d){_DELAY}")
_INSTANCE = re.compile(r"\(INSTANCE\s+([^\s)]+)")
_THROUGH_LUT = re.compile(rf"\(IOPATH\s+(I\d)\s+O{_DELAY}")


class _File:
    """The delays in an SDF file, in seconds. Each is the mean of its rising and falling edge."""

    def __init__(self, path: Path) -> None:
        text = decode(path.read_bytes())
        scale = _TIMESCALE.search(text)
        if scale is None:
            raise InputError(f"{path}: not an SDF file from nextpnr; it has no TIMESCALE")
        unit = float(scale[1]) * _SECONDS_PER_UNIT[scale[2]]
        self._path = path
        self._wires = {
            (source, target): (port, (float(rise) + float(fall)) / 2 * unit)
            for source, target, port, rise, fall in _WIRE.findall(text)
        }
        names_and_bodies = _INSTANCE.split(text)[1:]
        self._luts = {
            (name, port): (float(rise) + float(fall)) / 2 * unit
            for name, body in zip(names_and_bodies[::2], names_and_bodies[1::2], strict=True)
            for port, rise, fall in _THROUGH_LUT.findall(body)
        }

    def link(self, source: Cell, target: Cell) -> tuple[float, float]:
        """Return the delay of the wire between two cells, and that from its end through the LUT."""
        # Packing turns the LUT `lattice.n1` into the logic cell `lattice.n1_LC`.
        start, end = (f"{cell.module}.{cell.name}_LC" for cell in (source, target))
        port, wire = self._wires.get((start, end), ("", 0.0))
        lut = self._luts.get((end, port), 0.0)
        if not (wire and lut):
            raise InputError(
                f"{self._path}: it has no delay from {source.name} through {target.name}; "
                "the file is incomplete, or belongs to another design"
            )
        return wire, lut


def read_delays(path: Path, plan: Plan) -> Delays:
    """Return the delays of the plan's lattice, and of each node's path through multiplexer A."""
    sdf, cells = _File(path), {cell.name: cell for cell in plan.cells}
    nodes = plan.cells[: plan.network.nodes]
    links = [[sdf.link(cells[name], node) for name in node.inputs] for node in nodes]
    tree = [cell for cell in plan.cells if cell.module == f"mux_{TREES[0]}"]
    reader_of = {name: cell for cell in tree for name in cell.inputs}

    def readout(cell: Cell) -> Iterator[float]:
        while reader := reader_of.get(cell.name):
            yield sdf.link(cell, reader)[1]
            cell = reader

    return Delays(
        wires=tuple(tuple(wire for wire, _ in inputs) for inputs in links),
        gates=tuple(tuple(lut for _, lut in inputs) for inputs in links),
        readout=tuple(tuple(readout(node)) for node in nodes),
    )
