"""The rules that write, read back and build a design, with stand-ins for Quartus."""

import os
import shutil
import subprocess

from boolchaos.core.paths import HDL
from boolchaos.fpga.records import Build, Design
from boolchaos.lattice.network import Network
from support.fpga import edit, install_quartus

SMALL = ("--set", "lattice={rows: 2, cols: 3}")
NETWORK, RECORD = "results/hdl/main/network.json", "results/bitstream/main/build.json"


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_wrong_wire_fails_the_run_until_the_file_is_deleted(cli, tmp_path):
    run = ("run", NETWORK, "-d", tmp_path, *SMALL)
    cli(*run)
    before, lattice = contents(tmp_path / "results/hdl"), tmp_path / "results/hdl/main/lattice.v"
    edit(lattice, ".dataa(node[2])", ".dataa(node[4])")
    assert "node 1 (n1) has a wrong wire" in cli(*run, status=1).stderr
    assert not (tmp_path / NETWORK).exists()
    lattice.unlink()
    cli(*run)
    assert contents(tmp_path / "results/hdl") == before


def test_a_change_of_toolchain_replaces_the_project(cli, tmp_path):
    for board, constraints in (("de2-115", "*.qsf"), ("ice40-hx8k", "*.pcf")):
        cli("run", NETWORK, "-d", tmp_path, *SMALL, "--set", f"fpga.board={board}")
        assert list(tmp_path.rglob(constraints))
    assert not list(tmp_path.rglob("*.qsf"))


def test_a_design_that_does_not_fit_is_refused_before_any_job(cli, tmp_path):
    for target in ("hdl", "bitstream"):
        output = cli("run", target, "-d", tmp_path, "--set=lattice={rows: 76, cols: 76}", status=1)
        assert "take 34,664 LUTs, but the usable area has 17,328" in output.stderr
    assert not (tmp_path / "results").exists()


def test_the_hdl_target_on_a_board_of_the_users_own(cli, tmp_path):
    board = shutil.copy(HDL / "boards/de2-115.toml", tmp_path / "ma carte.toml")
    edit(board, "y = [27, 45]", "y = [3, 3]")
    edit(board, "x = [10, 73]", "x = [1, 4]")
    settings = ["fpga.board=ma carte.toml", "array.enabled=false", "lattice.xnor=[]"]
    run = ("run", "hdl", "-d", tmp_path, *SMALL, *(f"--set={setting}" for setting in settings))
    output = cli(*run).stderr
    assert "has a fixed point" in output
    assert "not placed, so only the twin can run it" in output
    assert "LCCOMB_X2_Y3_N0" in (tmp_path / "results/hdl/main/boolchaos.qsf").read_text()
    assert (tmp_path / "results/figures/floor_plan.csv").read_text().count("LCCOMB") == 36

    pairs = tmp_path / "results/hdl/pairs"
    assert not Design.read(pairs / "design.json").placed
    assert Network.read(pairs / "network.json").nodes == 32
    refusal = cli("run", "results/bitstream/pairs/build.json", *run[2:], status=1).stderr
    assert "take 96 LUTs, but the usable area has 64" in refusal

    edit(board, "[area]", "[areas]")
    assert "ma carte.toml: area: missing; areas: unknown key" in cli(*run, status=1).stderr


def test_a_lab_is_warned_of_a_scope_range_that_does_not_fit(cli, tmp_path):
    lab = ("-d", tmp_path, *SMALL, "--set=bench.kind=lab", "--set=fpga.pins.out_a=AB22")
    assert "warning: the de2-115's 3.3 V outputs swing" in cli("run", NETWORK, *lab).stderr
    assert "3.3 V outputs swing" in cli("doctor", *lab, status=1).stdout


def test_quartus_installed_missing_and_on_another_machine(cli, tmp_path):
    quartus = install_quartus(tmp_path / "intel FPGA")
    here, away = tmp_path / "été ici", tmp_path / "away"
    cli("run", "bitstream", "-d", here, *SMALL, "--set", f"fpga.quartus={quartus}")
    built = Build.read(here / RECORD)
    assert (built.bitstream, built.tools) == ("main.sof", {"quartus": "stand-in"})

    run = ("run", "bitstream", "-d", away, *SMALL)
    output = cli(*run, "--set", "fpga.quartus=nowhere", status=1).stderr
    (line,) = [line for line in output.splitlines() if "quartus_map was not found" in line]
    assert "fpga.quartus" in line
    assert "fpga.prebuilt" in line
    assert contents(away / "results/hdl") == contents(here / "results/hdl")

    # Copy the build back to the riskiest place, which is among the rule's own outputs.
    back = shutil.copytree(away / "results/hdl/main", (away / RECORD).parent, dirs_exist_ok=True)
    env = os.environ | {"PATH": f"{quartus / 'bin'}:{os.environ['PATH']}"}
    subprocess.run(["sh", "build.sh"], cwd=back, env=env, check=True, timeout=100)
    brought = contents(back)
    prebuilt = ("--set", "fpga.prebuilt=results/bitstream")
    cli(*run, *prebuilt)
    assert Build.read(away / RECORD) == built.model_copy(update={"prebuilt": True})

    stale = cli(*run, *prebuilt, "--set", "lattice.xnor=[2]", status=1).stderr
    assert "built from another config" in stale
    assert contents(back) == brought
