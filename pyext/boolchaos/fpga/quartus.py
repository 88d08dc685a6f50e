"""Read the files that Quartus writes after a fit, and compare them with the plan."""

import re
from pathlib import Path
from typing import NamedTuple

from boolchaos.core.text import decode
from boolchaos.errors import InputError
from boolchaos.fpga.netlist import check_netlist, check_pins
from boolchaos.fpga.plan import Plan
from boolchaos.fpga.verilog import read_verilog

# If a location is misspelt or its cell is missing, Quartus only gives one of these warnings.
# Warning 171167 accompanies them, but it also appears for harmless ignored assignments.
_LOST_LOCATION = re.compile(r"^ *(?:Critical )?Warning \((?:15705|15706)\).*", re.MULTILINE)
_PORT = re.compile(r"^// (\S+)\s*=>\s*Location: PIN_(\w+)", re.MULTILINE)


class FitSummary(NamedTuple):
    """The first fields of a `.fit.summary` file."""

    successful: bool
    version: str
    device: str


def read_summary(path: Path) -> FitSummary:
    """Read a `.fit.summary`."""
    pairs = (line.partition(" : ") for line in decode(path.read_bytes()).splitlines())
    fields = {key.strip(): value.strip() for key, _, value in pairs}
    version = next((text for key, text in fields.items() if re.match("Quartus.*Version", key)), "")
    if not (version and fields.get("Fitter Status") and fields.get("Device")):
        raise InputError(f"{path}: incomplete fit summary; it lacks the status, version or device")
    return FitSummary(fields["Fitter Status"].startswith("Successful"), version, fields["Device"])


def read_table(report: str, title: str) -> list[dict[str, str]]:
    """Return the rows of a report's table, keyed by column heading, or [] if it is missing."""
    found = re.search(rf"^; {re.escape(title)} *;\n((?:[;+].*\n)*)", report, re.MULTILINE)
    lines = [line for line in found[1].splitlines() if line[0] == ";"] if found else []
    rows = [[cell.strip() for cell in line.strip().strip(";").split(";")] for line in lines]
    return [dict(zip(rows[0], row, strict=False)) for row in rows[1:]]


def lost_locations(path: Path) -> list[str]:
    """Return the location assignments that the fitter ignored, according to a `.fit.rpt` file."""
    report = decode(path.read_bytes())
    # The messages follow all tables, so no table is cut off in a report that has them.
    if not re.search(r"^; Fitter Messages *;", report, re.MULTILINE):
        raise InputError(f"{path}: incomplete fitter report; it has no 'Fitter Messages'")
    from_table = [
        f"{row.get('Ignored To')} at {row.get('Ignored Value')}"
        for row in read_table(report, "Ignored Assignments")
        if row.get("Name") == "Location"
    ]
    return from_table or [warning.strip() for warning in _LOST_LOCATION.findall(report)]


def read_pins(path: Path) -> dict[str, str]:
    """Return the pin of each port, read from the header of a post-fit netlist."""
    return dict(_PORT.findall(decode(path.read_bytes())))


def check_fit(plan: Plan, summary: Path, report: Path, netlist: Path) -> dict[str, str]:
    """Raise an error unless the fit matches the plan. Return the version of Quartus."""
    fit = read_summary(summary)
    if not fit.successful:
        raise InputError(f"{summary}: the fit failed; {report.name} says why")
    if fit.device.upper() != plan.board.device.upper():
        raise InputError(f"{summary}: fitted for the {fit.device}, not the {plan.board.device}")
    if lost := lost_locations(report):
        raise InputError(
            f"{report}: Quartus ignored {len(lost):,} location(s); the first is {lost[0]}"
        )
    check_netlist(read_verilog([netlist], list(plan.roots())), plan, netlist)
    check_pins(read_pins(netlist), plan, netlist)
    return {"quartus": fit.version}
