"""A netlist of LUTs that is independent of the toolchain, and its comparison with a plan."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from boolchaos.errors import InputError
from boolchaos.fpga.circuit import Cell, mask_of
from boolchaos.fpga.plan import Plan

_FAULTS_SHOWN = 5


class Signal(NamedTuple):
    """The driver of an input: the name of a LUT or of another net, or None for a constant low."""

    source: str | None
    inverted: bool = False


LOW, HIGH = Signal(None), Signal(None, inverted=True)


class Lut(NamedTuple):
    """One four-input LUT."""

    mask: int
    inputs: tuple[Signal, ...]
    location: str | None
    detour: str | None = None  # the location of a spare LUT through which the output is routed

    def sources(self) -> list[str]:
        """Return the names of the signals that this LUT reads, without duplicates."""
        return list(dict.fromkeys(source for source, _ in self.inputs if source is not None))

    def function(self, order: Sequence[str]) -> int:
        """Return the mask that this LUT would have if its sources were wired in `order`.

        This undoes the fitter's permutation of the inputs.
        """
        wiring = [
            (None if source is None else order.index(source), inverted)
            for source, inverted in self.inputs
        ]
        return _rewired(self.mask, tuple(wiring))


@cache
def _rewired(mask: int, wiring: tuple[tuple[int | None, bool], ...]) -> int:
    def output(*bits: int) -> int:
        levels = [
            (0 if position is None else bits[position]) ^ inverted for position, inverted in wiring
        ]
        return mask >> sum(level << port for port, level in enumerate(levels))

    return mask_of(output)


class Netlist(NamedTuple):
    """The LUTs by name, and the driver of each output port."""

    luts: dict[str, Lut]
    outputs: dict[str, Signal]


def check_netlist(netlist: Netlist, plan: Plan, origin: Path, *, located: bool = True) -> None:
    """Raise an error unless the netlist matches the plan.

    Each planned cell must be one LUT with the right location, inputs and function, and its output
    must not pass through a spare LUT. Set `located` to false for a netlist that does not give the
    locations of its LUTs.
    """
    faults = list(_faults(netlist, plan, plan.locations() if located else {}))
    if faults:
        more = len(faults) - _FAULTS_SHOWN
        lines = faults[:_FAULTS_SHOWN] + ([f"and {more:,} more"] if more > 0 else [])
        heading = f"{origin}: not the {plan.lattice} lattice that the config describes:"
        raise InputError("\n    ".join([heading, *lines]))


def check_pins(pins: dict[str, str], plan: Plan, origin: Path) -> None:
    """Raise an error unless each port is on its planned pin. The design ID covers the pins."""
    for port, pin in plan.board.pins.by_port().items():
        if pins.get(port) != pin:
            raise InputError(
                f"{origin}: {port} is on pin {pins.get(port)}, not {pin}; "
                "choose pins with fpga.pins or a board file, not in the project"
            )


def _label(cell: Cell) -> str:
    kind = f"node {cell.name[1:]}" if cell.module == "lattice" else "multiplexer cell"
    return f"{kind} ({cell.name})"


def _faults(netlist: Netlist, plan: Plan, locations: dict[str, str]) -> Iterator[str]:
    planned = {cell.name for cell in plan.cells}
    # Synthesis renames the controller's nets, so each is identified by the cells that read it.
    readers: dict[str, list[tuple[Cell, str]]] = defaultdict(list)
    for cell in plan.cells:
        lut = netlist.luts.get(cell.name)
        if lut is None:
            yield f"{_label(cell)} has no LUT of its own: it was merged or removed"
            continue
        if locations and lut.location != locations[cell.name]:
            yield f"{_label(cell)} was moved: it is at {lut.location}, not {locations[cell.name]}"
        if lut.detour:
            yield f"{_label(cell)} has an extra gate: its output passes through LUT {lut.detour}"
        sources = lut.sources()
        others = [source for source in sources if source not in planned]
        control_count = 1 if cell.control else 0
        if {*sources} != {*cell.inputs, *others} or len(others) != control_count:
            wanted = ", ".join([*cell.inputs, *filter(None, [cell.control])])
            yield f"{_label(cell)} has a wrong wire: it reads {', '.join(sources)}, not {wanted}"
            continue
        if (found := lut.function([*cell.inputs, *others])) != cell.mask:
            yield f"{_label(cell)} has a wrong function: mask {found:04X}, not {cell.mask:04X}"
        if cell.control:
            readers[cell.control].append((cell, others[0]))
    yield from _control_faults(readers)
    for port, root in plan.roots().items():
        if netlist.outputs.get(port) != Signal(root):
            yield f"output {port} has a wrong wire: it does not come straight from {root}"


def _control_faults(readers: dict[str, list[tuple[Cell, str]]]) -> Iterator[str]:
    """Yield a fault wherever control signals and nets do not match one to one."""
    roles: dict[str, str] = {}
    for control, cells in readers.items():
        common_net = Counter(net for _, net in cells).most_common(1)[0][0]
        if roles.setdefault(common_net, control) != control:
            yield f"{control} has a wrong wire: {common_net} also carries {roles[common_net]}"
        for cell, net in cells:
            if net != common_net:
                yield f"{_label(cell)} has a wrong wire: its {control} is {net}, not {common_net}"
