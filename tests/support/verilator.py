"""Build the chip's Verilator benches, which are in tests/hdl/chip/verilator."""

import subprocess
import sys
from pathlib import Path

BENCHES = Path(__file__).parents[1] / "hdl" / "chip" / "verilator"


def verilate(bench, sources, folder, *flags):
    """Compile `bench`.v and `bench`.cpp with the design's `sources`, and return the program."""
    design = [source for source in sources if source.name != "ram.v"]
    command = [
        Path(sys.executable).with_name("verilator-cli"),
        *("--cc", "--exe", "--build", "--Mdir", folder, "--top-module", bench, *flags),
        *("-Wno-fatal", "-Wno-lint", "-Wno-style", "--output-split", "0"),
        # More optimisation would take longer to compile than it saves.
        *("-MAKEFLAGS", f"OPT_FAST=-Og OPT_GLOBAL=-Og PYTHON3={sys.executable}"),
        *(BENCHES / name for name in (f"{bench}.v", f"{bench}.cpp", "ram.v")),
        *design,
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder / f"V{bench}"
