"""Build the default chip design, for 1024 arms, with the real open-source toolchain."""

import json
import os

import pytest

from boolchaos.chip.build import ChipBuild, check_taps, check_timing
from boolchaos.core.storage import sha256
from boolchaos.errors import InputError
from support.fpga import ICESTORM, install

BOARD = ("--set", "fpga.board=ice40-hx8k")
RECORD = "results/chip/build.json"


@pytest.fixture(scope="module")
def built(cli, need_tools, tmp_path_factory):
    need_tools(*ICESTORM)
    folder = tmp_path_factory.mktemp("chip")
    assert "checked 1,152 cells" in cli("run", RECORD, "-d", folder, *BOARD).stderr
    return folder


def test_the_design_meets_timing_and_makes_150_000_decisions_per_second(built):
    build = ChipBuild.read(built / RECORD)
    bitstream = build.checked_bitstream(built / "results/chip")
    assert bytes.fromhex("7eaa997e") in bitstream.read_bytes()[:64]  # the iCE40's preamble
    assert build.arms == 1024
    assert build.max_clock_rate >= build.clock_rate
    assert build.decisions_per_second == build.clock_rate / build.cycles_per_decision >= 150_000
    # nextpnr works out the PLL's rate for itself.
    log = (built / "results/chip/work/nextpnr-ice40.log").read_text()
    assert f"Derived frequency constraint of {build.clock_rate / 1e6:.1f} MHz" in log


def test_the_checks_fail_on_a_clock_that_is_too_fast_or_a_node_that_is_not_sampled(built, tmp_path):
    build, work = ChipBuild.read(built / RECORD), built / "results/chip/work"
    with pytest.raises(InputError, match=r"reaches only .* lower chip\.clock_rate"):
        check_timing(work / "boolchaos.report.json", int(build.max_clock_rate) + 1)
    (tmp_path / "report.json").write_text(json.dumps({"fmax": {}}))
    with pytest.raises(InputError, match="not nextpnr's report"):
        check_timing(tmp_path / "report.json", build.clock_rate)
    with pytest.raises(InputError, match=r"no flip-flop samples node 2$"):
        check_taps(work / "boolchaos.routed.json", [0, 1])


def test_program_loads_the_chip_design(cli, built, tmp_path):
    install(tmp_path, "iceprog", f'cp "$1" "{tmp_path}/loaded"')
    env = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    program = ("program", "chip", "-d", built, *BOARD)
    assert "different settings" in cli(*program, "--set=chip.lanes=2", env=env, status=1).stderr
    cli(*program, env=env)
    assert sha256(tmp_path / "loaded") == ChipBuild.read(built / RECORD).sha256
