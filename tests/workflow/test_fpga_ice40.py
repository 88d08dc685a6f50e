"""Build designs with the real open-source toolchain."""

import json
import os
import shutil
import subprocess

import pytest

from boolchaos.core.storage import sha256
from boolchaos.errors import InputError
from boolchaos.fpga.icestorm import check_fit
from boolchaos.fpga.records import Build, Design
from support.edge_lists import random_regular, write_edge_list
from support.fpga import ICESTORM, install, plan_of

BOARD = ("--set", "fpga.board=ice40-hx8k")
ODD = ("--set", "fpga.board=icebreaker", "--set", "lattice={rows: 5, cols: 7}")
ODD_PLAN = plan_of("icebreaker", rows=5, cols=7)
RECORD = "results/bitstream/main/build.json"
PINS, ROUTED = (f"results/bitstream/main/work/boolchaos.{end}" for end in ("pcf", "routed.json"))


def assert_built(folder, nodes):
    build, design = (
        Build.read(folder / RECORD),
        Design.read(folder / "results/hdl/main/design.json"),
    )
    bitstream = (folder / RECORD).with_name(build.bitstream)
    assert (design.nodes, design.design_id) == (nodes, build.design_id)
    assert build.sha256 == sha256(bitstream)
    assert bytes.fromhex("7eaa997e") in bitstream.read_bytes()[:64]  # the iCE40's preamble
    return build


def test_the_whole_design_builds(cli, need_tools, tmp_path):
    need_tools(*ICESTORM)
    assert "checked 3,462 cells" in cli("run", "bitstream", "-d", tmp_path, *BOARD).stderr
    assert assert_built(tmp_path, 1152).tools.keys() == {"yosys", "nextpnr-ice40"}
    assert ":in_3_lut.->." not in (tmp_path / ROUTED).read_text()


def test_a_random_network_builds(cli, need_tools, tmp_path):
    need_tools(*ICESTORM)
    write_edge_list(tmp_path / "random.csv", random_regular(200))
    cli(
        "run",
        "bitstream",
        "-d",
        tmp_path,
        *BOARD,
        "--set=lattice={topology: file, file: random.csv}",
    )
    assert_built(tmp_path, 200)


@pytest.fixture(scope="module")
def odd(cli, need_tools, tmp_path_factory):
    need_tools(*ICESTORM)
    folder = tmp_path_factory.mktemp("ice40") / "mon été 5×7"
    cli("run", "bitstream", "-d", folder, *ODD)
    return folder


def test_an_odd_size_builds_the_same_here_and_elsewhere(cli, odd, tmp_path):
    here = assert_built(odd, 70)
    elsewhere = shutil.copytree(odd / "results/hdl/main", tmp_path / "back again")
    subprocess.run(["sh", "build.sh"], cwd=elsewhere, check=True, capture_output=True, timeout=500)
    cli("run", "bitstream", "-d", tmp_path, *ODD, "--set", "fpga.prebuilt=back again")
    there = assert_built(tmp_path, 70)
    assert (there.sha256, there.prebuilt, here.prebuilt) == (here.sha256, True, False)


@pytest.mark.parametrize(
    ("part", "key", "value", "message"),
    [
        ("attributes", "NEXTPNR_BEL", "X1/Y1/lc0", "was moved"),
        ("parameters", "LUT_INIT", "1" * 16, "wrong function"),
        ("parameters", "DFF_ENABLE", "1", "no LUT of its own"),
        ("connections", "I1", [2], "wrong wire"),
    ],
)
def test_the_check_detects_a_wrong_routed_cell(odd, tmp_path, part, key, value, message):
    routed = json.loads((odd / ROUTED).read_text())
    routed["modules"]["top"]["cells"]["lattice.n9_LC"][part][key] = value
    (tmp_path / "routed.json").write_text(json.dumps(routed))
    with pytest.raises(InputError, match=f"node 9 .*{message}"):
        check_fit(ODD_PLAN, odd / PINS, tmp_path / "routed.json")


@pytest.mark.parametrize(
    ("cell", "label"), [("lattice.n9", "node 9"), ("mux_b.b2_1", r"cell \(b2_1\)")]
)
def test_the_check_detects_a_wire_through_a_spare_lut(odd, tmp_path, cell, label):
    routed = json.loads((odd / ROUTED).read_text())
    top = routed["modules"]["top"]
    output = top["cells"][f"{cell}_LC"]["connections"]["O"]
    net = next(net for net in top["netnames"].values() if net["bits"] == output)
    # This is how nextpnr 0.4 wrote one such step of a 24×24 build without the pre-route script.
    step = "X18/Y6/lutff_7:out;X18/Y6/18.6.lutff_7:in_3_lut.->.18.6.lutff_7:out;1"
    net["attributes"]["ROUTING"] += f";{step}"
    (tmp_path / "routed.json").write_text(json.dumps(routed))
    with pytest.raises(InputError, match=f"{label} .*passes through LUT X18/Y6/lc7"):
        check_fit(ODD_PLAN, odd / PINS, tmp_path / "routed.json")


def test_the_check_catches_outputs_swapped_in_the_project(odd, tmp_path):
    swapped = tmp_path / "boolchaos.pcf"
    text = (odd / PINS).read_text()
    swapped.write_text(text.replace("out_a 4", "out_a 2").replace("out_b 2", "out_b 4"))
    with pytest.raises(InputError, match="out_a is on pin 2, not 4"):
        check_fit(ODD_PLAN, swapped, odd / ROUTED)


def test_program_loads_only_the_design_of_the_config(cli, odd, tmp_path):
    install(tmp_path, "iceprog", f'cp "$1" "{tmp_path}/loaded"')
    env = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    assert "different settings" in cli("program", "-d", odd, *BOARD, env=env, status=1).stderr
    assert "no checked bitstream" in cli("program", "pairs", "-d", odd, env=env, status=1).stderr
    assert not (tmp_path / "loaded").exists()
    build = Build.read(odd / RECORD)
    assert build.design_id in cli("program", "-d", odd, *ODD, env=env).stdout
    assert sha256(tmp_path / "loaded") == build.sha256
