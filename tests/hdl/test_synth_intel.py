"""Check the Quartus project with Yosys, as an independent reader."""

import json
import re
import subprocess

import pytest

from support.fpga import plan_of, write_project


@pytest.mark.parametrize(
    ("lattice", "cells"), [({}, 3462), ({"rows": 16, "cols": 16, "copies": 10}, 15_364)]
)
def test_synthesis_keeps_every_cell_that_the_qsf_names(need_tools, tmp_path, lattice, cells):
    need_tools("yosys")
    plan = plan_of(**lattice)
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
    constrained = re.findall(r"get_ports \{?([\w ]+)", (tmp_path / "boolchaos.sdc").read_text())
    assert set(" ".join(constrained).split()) == {"clock", "uart_rx", "reset_n"}
