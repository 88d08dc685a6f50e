"""Build designs with the real open-source toolchain."""

import json
import os
import shutil
import subprocess
from itertools import pairwise
from math import log

import pytest

from boolchaos.core.storage import sha256
from boolchaos.core.tables import read_table
from boolchaos.errors import InputError
from boolchaos.fpga.icestorm import check_fit
from boolchaos.fpga.records import Build, Design
from boolchaos.fpga.results import find_delays
from boolchaos.fpga.sdf import read_delays
from boolchaos.lattice.network import Network
from boolchaos.twin.chip import draw_chip
from boolchaos.twin.edges import Edges
from boolchaos.twin.settings import TwinSettings
from support.edge_lists import random_regular, write_edge_list
from support.fpga import ICESTORM, install, plan_of

BOARD = ("--set", "fpga.board=ice40-hx8k")
ODD = ("--set", "fpga.board=icebreaker", "--set", "lattice={rows: 5, cols: 7}")
ODD_PLAN = plan_of("icebreaker", rows=5, cols=7)
RECORD = "results/bitstream/main/build.json"
PINS, ROUTED = (f"results/bitstream/main/work/boolchaos.{end}" for end in ("pcf", "routed.json"))
SDF = "results/bitstream/main/work/boolchaos.sdf"
LYAPUNOV, EDGES = "results/characterize/lyapunov.csv", "results/twin/bandit.npz"
ROUTED_TWIN = (
    *("--set=twin.delays=routed", "--set=array.enabled=false"),
    *("--set=capture.bandit.duration=2e-6", "--set=bandit={arms: [4], plays: 100}"),
)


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


@pytest.fixture(scope="module")
def routed(cli, odd, tmp_path_factory):
    folder = shutil.copytree(odd, tmp_path_factory.mktemp("routed") / "run")
    output = cli("run", LYAPUNOV, EDGES, "-d", folder, *ODD, *ROUTED_TWIN, "--", "--notemp").stderr
    assert "running yosys" not in output
    return folder


def test_the_twin_gets_each_delay_of_the_build(routed):
    network = Network.read(routed / "results/bitstream/main/network.json")
    chip = draw_chip(network, TwinSettings(), seed=1)
    # Read the file a second way: line by line, with the ports from the routed netlist.
    cells = json.loads((routed / ROUTED).read_text())["modules"]["top"]["cells"]
    picoseconds, instance = {}, None
    for line in (routed / SDF).read_text().splitlines():
        match line.replace("(", " ").replace(")", " ").split():
            case ["INSTANCE", instance]:
                pass
            case ["INTERCONNECT", _, port, delay, _]:
                picoseconds["wire", port] = int(delay.split(":")[0])
            case ["IOPATH", port, "O", delay, _]:
                picoseconds["lut", f"{instance}/{port}"] = int(delay.split(":")[0])

    def delay(part, source, target):
        output, ports = cells[f"{source}_LC"]["connections"]["O"], cells[f"{target}_LC"]
        (port,) = (name for name, net in ports["connections"].items() if net == output)
        return picoseconds[part, f"{target}_LC/{port}"]

    for node, inputs in enumerate(network.inputs):
        ends = [(f"lattice.n{source + 1}", f"lattice.n{node + 1}") for source in inputs]
        ours = [(wire + chip.time_constants[node] * log(2)) * 1e12 for wire in chip.delays[node]]
        assert ours == pytest.approx([delay("wire", *end) + delay("lut", *end) for end in ends])
        stages = [f"mux_a.a{stage}_{(node >> stage) + 1}" for stage in range(1, 9)]
        path = [delay("lut", *end) for end in pairwise([f"lattice.n{node + 1}", *stages])]
        assert [tau * log(2) * 1e12 for tau in chip.readout[node]] == pytest.approx(path)


def test_the_routed_twin_is_slower_and_labelled(routed):
    # The iCEBreaker's LUTs take over 1 ns, against 0.2 ns with the default random delays.
    assert 2e7 < Edges.read(routed / EDGES).rates().mean() < 2e8
    assert read_table(routed / LYAPUNOV)["network", "source"].rows() == [
        ("lattice", "virtual (simulated), uncalibrated prediction"),
        ("ring oscillator", "virtual (simulated)"),
    ]


def test_missing_or_damaged_delays_are_named(odd, tmp_path):
    build, text = Build.read(odd / RECORD), (odd / SDF).read_text()
    for content, message in ((text[: len(text) // 2], "no delay from"), ("", "not an SDF file")):
        (tmp_path / "cut.sdf").write_text(content)
        with pytest.raises(InputError, match=f"cut.sdf: .*{message}"):
            read_delays(tmp_path / "cut.sdf", ODD_PLAN)
    shutil.copy((odd / SDF).with_suffix(".bin"), tmp_path)
    with pytest.raises(InputError, match=r"no boolchaos\.sdf beside the checked bitstream"):
        find_delays(tmp_path, ODD_PLAN.board, build)
