"""Read the routed design that nextpnr writes, and compare it with the plan."""

import json
import re
from pathlib import Path
from typing import Any

from boolchaos.core.text import decode
from boolchaos.errors import InputError
from boolchaos.fpga.netlist import LOW, Lut, Netlist, Signal, check_netlist, check_pins
from boolchaos.fpga.plan import Plan

_PORT = re.compile(r"^[ \t]*set_io\s+(\S+)\s+(\w+)", re.MULTILINE)
# A LUT that the router uses as a wire is not a cell. It only appears as this step of a net's route.
_THROUGH_LUT = re.compile(r"(X\d+/Y\d+)/[\d.]+lutff_(\d):in_\d_lut\.->\.[\d.]+lutff_\d:out")


def read_routed(path: Path) -> tuple[Netlist, str]:
    """Return the LUTs in nextpnr's JSON file, and the version of nextpnr."""
    try:
        routed = json.loads(path.read_bytes())
        (module,) = routed["modules"].values()
        return _netlist(module), str(routed["creator"])
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: not a routed design from nextpnr ({error!r})") from None


def _netlist(module: dict[str, Any]) -> Netlist:
    # Packing turns the LUT `lattice.n1` into the logic cell `lattice.n1_LC`.
    logic = {
        name.removesuffix("_LC").removeprefix(name.partition(".")[0] + "."): cell
        for name, cell in module["cells"].items()
        if cell["type"] == "ICESTORM_LC" and not int(cell["parameters"]["DFF_ENABLE"], 2)
    }
    drivers = {bit: name for name, cell in logic.items() for bit in cell["connections"]["O"]}
    detours = {
        drivers[bit]: f"{found[1]}/lc{found[2]}"
        for net in module["netnames"].values()
        for bit in net["bits"]
        if bit in drivers and (found := _THROUGH_LUT.search(net["attributes"]["ROUTING"]))
    }

    def signal(cell: dict[str, Any], port: str) -> Signal:
        bits = cell["connections"].get(port)
        return Signal(drivers.get(bits[0], f"net {bits[0]}")) if bits else LOW

    luts = {
        name: Lut(
            int(cell["parameters"]["LUT_INIT"], 2),
            tuple(signal(cell, port) for port in ("I0", "I1", "I2", "I3")),
            cell["attributes"]["NEXTPNR_BEL"],
            detours.get(name),
        )
        for name, cell in logic.items()
    }
    outputs = {
        name.removesuffix("$sb_io"): signal(cell, "D_OUT_0")
        for name, cell in module["cells"].items()
        if cell["type"] == "SB_IO"
    }
    return Netlist(luts, outputs)


def check_fit(plan: Plan, constraints: Path, routed: Path) -> dict[str, str]:
    """Raise an error unless the routed design matches the plan. Return the router's version."""
    # The routed design does not name package pins, so read them from the router's constraints.
    check_pins(dict(_PORT.findall(decode(constraints.read_bytes()))), plan, constraints)
    netlist, version = read_routed(routed)
    check_netlist(netlist, plan, routed)
    return {"nextpnr-ice40": version}
