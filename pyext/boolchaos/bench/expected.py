"""The design that a config asks for, for commands that run outside the workflow."""

from pathlib import Path
from tempfile import TemporaryDirectory

from boolchaos.fpga.design import Design
from boolchaos.fpga.plan import make_plan
from boolchaos.fpga.project import render
from boolchaos.fpga.readback import read_back
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings


def expected_design(lattice: LatticeSettings, fpga: FpgaSettings) -> tuple[Network, Design]:
    """What the `hdl` target would give now; the files of an earlier run may be out of date."""
    plan = make_plan(lattice, fpga.load_board())
    with TemporaryDirectory() as folder:
        render(plan).write(Path(folder))
        return read_back(Path(folder), plan)
