"""Read the LUTs of structural Verilog, from boolchaos or Quartus, with the slang parser."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pyslang import DiagnosticEngine, SourceManager
from pyslang.syntax import SyntaxKind, SyntaxTree

from boolchaos.core.text import decode
from boolchaos.errors import InputError
from boolchaos.fpga.netlist import LOW, Lut, Netlist, Signal


class _Kind(NamedTuple):
    mask: str
    inputs: tuple[str, ...]
    output: str


_LUTS = {
    "cycloneive_lcell_comb": _Kind("lut_mask", ("dataa", "datab", "datac", "datad"), "combout"),
    "SB_LUT4": _Kind("LUT_INIT", ("I0", "I1", "I2", "I3"), "O"),
}
# The input and output port of each cell type that only passes a signal on.
_BUFFERS = {"cycloneive_io_obuf": ("i", "o"), "cycloneive_clkctrl": ("inclk", "outclk")}
_LOCATION = re.compile(r'// Location: (\S+)|BEL *= *"([^"]*)"')
_NUMBER = re.compile(r"\d*'([bdh])([0-9a-f_]+)", re.IGNORECASE)
_RADIX = {"b": 2, "d": 10, "h": 16}


@dataclass
class _Instance:
    kind: str
    ports: dict[str, Signal]
    parameters: dict[str, str]
    location: str | None


def read_verilog(paths: Sequence[Path], outputs: Sequence[str]) -> Netlist:
    """Read the LUTs in the first module of each file.

    Nets with the same name in different files are treated as one net. Each LUT is identified by the
    last part of its hierarchical name. Everything except cells and plain wires is ignored.
    """
    instances: dict[str, _Instance] = {}
    aliases: dict[str, Signal] = {}
    for path in paths:
        _read_module(path, instances, aliases)

    drivers: dict[str | None, str] = {}
    for name, cell in instances.items():
        if cell.kind in _LUTS:
            drivers[cell.ports.get(_LUTS[cell.kind].output, LOW).source] = _leaf(name)
        else:
            source, sink = (cell.ports.get(port, LOW) for port in _BUFFERS[cell.kind])
            aliases[str(sink.source)] = source
    drivers.pop(None, None)

    @cache
    def trace(signal: Signal) -> Signal:
        net, inverted = signal
        for _ in range(len(aliases)):  # The limit ends the search if wires form a loop.
            if net is None or (driver := aliases.get(net)) is None:
                break
            net, inverted = driver.source, inverted ^ driver.inverted
        return Signal(drivers.get(net, net), inverted)

    luts = {}
    for name, cell in instances.items():
        if kind := _LUTS.get(cell.kind):
            inputs = [trace(cell.ports.get(port, LOW)) for port in kind.inputs]
            if cell.parameters.get("sum_lutc_input") == '"cin"':
                inputs[2] = trace(cell.ports.get("cin", LOW))
            mask = _number(cell.parameters.get(kind.mask, "")) or 0
            luts[_leaf(name)] = Lut(mask, tuple(inputs), cell.location)
    return Netlist(luts, {port: trace(Signal(port)) for port in outputs})


def _leaf(name: str) -> str:
    return name.rpartition("|")[2]


def _parse(path: Path) -> Any:
    tree = SyntaxTree.fromFileInMemory(decode(path.read_bytes()), SourceManager(), path.name)
    for diagnostic in tree.diagnostics:
        if diagnostic.isError():
            line = tree.sourceManager.getLineNumber(diagnostic.location)
            message = DiagnosticEngine(tree.sourceManager).formatMessage(diagnostic)
            raise InputError(f"{path}, line {line}: not valid Verilog: {message}")
    return tree


def _read_module(path: Path, instances: dict[str, _Instance], aliases: dict[str, Signal]) -> None:
    tree = _parse(path)
    modules = [item for item in tree.root.members if item.kind == SyntaxKind.ModuleDeclaration]
    if not modules:
        raise InputError(f"{path}: contains no Verilog module")
    for member in modules[0].members:
        match member.kind:
            case SyntaxKind.HierarchyInstantiation:
                instances.update(_instances(member))
            case SyntaxKind.DefParam:
                for item in member.assignments[::2]:
                    cell, _, parameter = _text(item.name).rpartition(".")
                    if found := instances.get(cell.strip("\\ ")):
                        found.parameters[parameter] = _text(item.setter.expr)
            case SyntaxKind.ContinuousAssign:
                for item in member.assignments[::2]:
                    if item.kind == SyntaxKind.AssignmentExpression:
                        aliases[_text(item.left)] = _signal(_text(item.right))


def _instances(member: Any) -> Iterator[tuple[str, _Instance]]:
    kind = member.type.valueText
    if kind not in _LUTS and kind not in _BUFFERS:
        return
    # Quartus puts the location in a comment before the cell; boolchaos puts it in an attribute.
    lead = [*map(str, member.attributes)] or [t.getRawText() for t in member.type.trivia]
    found = _LOCATION.search(" ".join(lead))
    given = member.parameters
    parameters = _named(given.parameters, SyntaxKind.NamedParamAssignment) if given else {}
    for item in member.instances[::2]:
        ports = _named(item.connections, SyntaxKind.NamedPortConnection)
        signals = {port: _signal(text) for port, text in ports.items()}
        if item.decl is not None:
            location = (found[1] or found[2]) if found else None
            yield item.decl.name.valueText, _Instance(kind, signals, dict(parameters), location)


def _named(items: Any, kind: Any) -> dict[str, str]:
    """Return the `.name(value)` items of a syntax list, in which every second entry is a comma."""
    return {item.name.valueText: _text(item.expr) for item in items[::2] if item.kind == kind}


def _text(node: Any) -> str:
    text = "" if node is None else str(node)
    return (re.sub(r"//.*|/\*[\s\S]*?\*/", " ", text) if "/" in text else text).strip()


def _number(text: str) -> int | None:
    found = _NUMBER.fullmatch(text)
    try:
        return int(found[2].replace("_", ""), _RADIX[found[1].lower()]) if found else None
    except ValueError:
        return None


def _signal(text: str) -> Signal:
    """Parse a net, its inverse or a constant. Any other expression becomes an undriven net."""
    if not text:
        return LOW
    if text[0] in "!~":
        source, inverted = _signal(text[1:].strip())
        return Signal(source, not inverted)
    if text[0] == "{":  # A one-bit input takes the last item of a concatenation.
        return _signal(text.strip("{}").rpartition(",")[2].strip())
    if text[0].isdigit() and (value := _number(text)) is not None:
        return Signal(None, bool(value & 1))
    return Signal(text)
