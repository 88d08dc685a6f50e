"""LUTs as a netlist holds them, whoever wrote it, and their comparison with a plan."""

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
    """What drives an input: a LUT by its name, or any other net. No source is a constant low."""

    source: str | None
    inverted: bool = False


LOW, HIGH = Signal(None), Signal(None, inverted=True)


class Lut(NamedTuple):
    """One four-input LUT."""

    mask: int
    inputs: tuple[Signal, ...]
    location: str | None

    def sources(self) -> list[str]:
        """What it is wired to, each once."""
        return list(dict.fromkeys(source for source, _ in self.inputs if source is not None))

    def function(self, order: Sequence[str]) -> int:
        """Its mask if its sources were wired in this order, which undoes a fitter's permutation."""
        wiring = [(None if at is None else order.index(at), flip) for at, flip in self.inputs]
        return _rewired(self.mask, tuple(wiring))


@cache
def _rewired(mask: int, wiring: tuple[tuple[int | None, bool], ...]) -> int:
    def output(*bits: int) -> int:
        levels = [(0 if at is None else bits[at]) ^ flip for at, flip in wiring]
        return mask >> sum(level << port for port, level in enumerate(levels))

    return mask_of(output)


class Netlist(NamedTuple):
    """LUTs by name, and what drives each output port."""

    luts: dict[str, Lut]
    outputs: dict[str, Signal]


def check_netlist(netlist: Netlist, plan: Plan, origin: Path, *, located: bool = True) -> None:
    """Raise unless each planned cell is one LUT, the right function of the right cells, in place.

    `located` is false for a netlist that does not say where its LUTs are.
    """
    faults = list(_faults(netlist, plan, plan.locations() if located else {}))
    if faults:
        more = len(faults) - _FAULTS_SHOWN
        lines = faults[:_FAULTS_SHOWN] + ([f"and {more:,} more"] if more > 0 else [])
        heading = f"{origin}: not the {plan.lattice} lattice that the config describes:"
        raise InputError("\n    ".join([heading, *lines]))


def check_pins(pins: dict[str, str], plan: Plan, origin: Path) -> None:
    """Raise unless each port is on the pin that the plan, and so the design ID, gives it."""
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
    # The controller's nets are renamed in synthesis, so each is known only by who listens to it.
    listeners: dict[str, list[tuple[Cell, str]]] = defaultdict(list)
    for cell in plan.cells:
        lut = netlist.luts.get(cell.name)
        if lut is None:
            yield f"{_label(cell)} has no LUT of its own: it was merged or removed"
            continue
        if locations and lut.location != locations[cell.name]:
            yield f"{_label(cell)} was moved: it is at {lut.location}, not {locations[cell.name]}"
        sources = lut.sources()
        others = [source for source in sources if source not in planned]
        if {*sources} != {*cell.inputs, *others} or len(others) != bool(cell.control):
            wanted = ", ".join([*cell.inputs, *filter(None, [cell.control])])
            yield f"{_label(cell)} has a wrong wire: it reads {', '.join(sources)}, not {wanted}"
            continue
        if (found := lut.function([*cell.inputs, *others])) != cell.mask:
            yield f"{_label(cell)} has a wrong function: mask {found:04X}, not {cell.mask:04X}"
        if cell.control:
            listeners[cell.control].append((cell, others[0]))
    yield from _control_faults(listeners)
    for port, root in plan.roots().items():
        if netlist.outputs.get(port) != Signal(root):
            yield f"output {port} has a wrong wire: it does not come straight from {root}"


def _control_faults(listeners: dict[str, list[tuple[Cell, str]]]) -> Iterator[str]:
    """Each control signal must be one net, and each net one control signal."""
    roles: dict[str, str] = {}
    for control, cells in listeners.items():
        usual = Counter(net for _, net in cells).most_common(1)[0][0]
        if roles.setdefault(usual, control) != control:
            yield f"{control} has a wrong wire: {usual} is {roles[usual]} too"
        for cell, net in cells:
            if net != usual:
                yield f"{_label(cell)} has a wrong wire: its {control} is {net}, not {usual}"
