"""Check the Quartus project with Yosys, as an independent reader."""

import json
import re
import subprocess
from functools import partial

import pytest

from boolchaos.chip.design import plan_chip
from boolchaos.chip.settings import CircuitSettings
from boolchaos.fpga.board import load_board
from boolchaos.lattice.settings import LatticeSettings
from support.fpga import plan_of, write_project


def chip_plan():
    return plan_chip(LatticeSettings(), load_board("de2-115"), CircuitSettings(lanes=1)).plan


@pytest.mark.parametrize(
    ("make", "cells"),
    [(plan_of, 3462), (partial(plan_of, rows=16, cols=16, copies=10), 15_364), (chip_plan, 1152)],
)
def test_synthesis_keeps_every_cell_that_the_qsf_names(need_tools, tmp_path, make, cells):
    need_tools("yosys")
    plan = make()
    write_project(tmp_path, plan)
    qsf = (tmp_path / "boolchaos.qsf").read_text()
    script = "synth_intel -family cycloneive -top boolchaos; write_json out.json"
    sources = re.findall(r"VERILOG_FILE (\S+)", qsf)
    subprocess.run(["yosys", "-q", "-p", script, *sources], cwd=tmp_path, check=True, timeout=500)
    top = json.loads((tmp_path / "out.json").read_text())["modules"]["boolchaos"]

    placed = re.findall(r'LCCOMB_\w+ -to "(\w+):\1\|(\w+)"', qsf)
    kept = [top["cells"][f"{module}.{name}"] for module, name in placed]
    assert len(set(placed)) == cells
    assert {cell["type"] for cell in kept} == {"cycloneive_lcell_comb"}
    masks = [int(cell["parameters"]["lut_mask"], 2) for cell in kept]
    assert masks == [cell.mask for cell in plan.cells]

    ports = {
        name if len(port["bits"]) == 1 else f"{name}[{bit}]"
        for name, port in top["ports"].items()
        for bit in range(len(port["bits"]))
    }
    assert set(re.findall(r"PIN_\w+ -to (\S+)", qsf)) == ports
    assert set(re.findall(r"IO_STANDARD .* -to (\S+)", qsf)) == ports
    assert qsf.count(" -to ") == cells + 2 * len(ports)
    sdc = (tmp_path / "boolchaos.sdc").read_text()
    for register in re.findall(r"get_registers \{\*\|(\w+)", sdc):
        assert any(net.endswith(f".{register}") for net in top["netnames"])
    constrained = re.findall(r"get_ports \{?([\w ]+)", sdc)
    assert set(" ".join(constrained).split()) == {"clock", "uart_rx", "reset_n"}
