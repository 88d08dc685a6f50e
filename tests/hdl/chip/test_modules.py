"""Run the test bench of each of the chip's Verilog modules in Icarus Verilog."""

import re
import subprocess
from pathlib import Path

import pytest

from boolchaos.core.paths import HDL

BENCHES = Path(__file__).with_name("benches")
# The bench of decision_maker.v is verilator/board.v, which test_board.py runs.
MODULES = sorted({path.stem for path in (HDL / "chip").glob("*.v")} - {"decision_maker"})


@pytest.mark.parametrize("module", MODULES)
def test_the_module_passes_its_bench(need_tools, tmp_path, module):
    need_tools("iverilog", "vvp")
    program = tmp_path / "bench"
    libraries = ["-y", HDL / "chip", "-y", HDL / "rtl", "-I", BENCHES]
    for command in (
        ["iverilog", "-g2012", *libraries, "-o", program, BENCHES / f"{module}_bench.v"],
        ["vvp", "-n", program],
    ):
        done = subprocess.run(command, capture_output=True, text=True, timeout=500)
        assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"passed [1-9]\d* checks", done.stdout)
