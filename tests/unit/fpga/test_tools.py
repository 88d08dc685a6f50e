import fcntl
import os

import pytest

from boolchaos.core.storage import sha256
from boolchaos.errors import BoolchaosError
from boolchaos.fpga.flow import run_tools
from boolchaos.fpga.program import program
from boolchaos.fpga.records import Build
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.fpga.tools import find_tool, missing_tools
from support.fpga import install, install_quartus, plan_of, write_project

PLAN = plan_of(rows=2, cols=2)


def test_quartus_is_found_by_setting_or_by_its_own_variable(tmp_path, monkeypatch):
    root = install_quartus(tmp_path / "20.1" / "quartus")
    for given in (root.parent, root, root / "bin"):
        assert find_tool("quartus_map", given) == root / "bin" / "quartus_map"
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("QUARTUS_ROOTDIR", str(root))
    assert missing_tools(FpgaSettings()) == [
        "quartus_pgm was not found: set fpga.quartus to Quartus's folder"
    ]
    assert len(missing_tools(FpgaSettings(quartus=tmp_path))) == 5


def test_a_failed_tool_is_quoted_and_leaves_no_older_result(tmp_path):
    write_project(tmp_path / "project", PLAN)
    arguments = PLAN, tmp_path / "project", tmp_path / "work", install_quartus(tmp_path), 60
    run_tools(*arguments)
    assert list((tmp_path / "work").rglob("*.sof"))
    install(tmp_path / "bin", "quartus_fit", "echo Info; echo 'Error (171000): no fit'; exit 3")
    with pytest.raises(BoolchaosError, match=r"quartus_fit failed with status 3\s+Error \(171000"):
        run_tools(*arguments)
    assert (tmp_path / "work/quartus_fit.log").read_text().startswith("Info")
    assert not list((tmp_path / "work").rglob("*.sof"))


@pytest.mark.timeout(60)
def test_a_hung_tool_is_killed_with_its_children(tmp_path, monkeypatch):
    write_project(tmp_path / "project", PLAN)
    monkeypatch.setenv("HELD", str(tmp_path / "held"))
    install(install_quartus(tmp_path) / "bin", "quartus_map", 'flock "$HELD" sleep 300 & wait')
    with pytest.raises(BoolchaosError, match=r"did not finish in 2 s; fpga\.build_timeout"):
        run_tools(PLAN, tmp_path / "project", tmp_path / "work", tmp_path, 2)
    with (tmp_path / "held").open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)  # blocks for as long as the child lives


def checked_build(folder, board="de2-115", toolchain="quartus", name="main.sof"):
    (folder / name).write_bytes(b"bits")
    Build(
        design_id="0" * 16,
        board=board,
        toolchain=toolchain,
        bitstream=name,
        sha256=sha256(folder / name),
        tools={},
        prebuilt=False,
    ).write(folder / "build.json")
    return folder / "build.json"


@pytest.mark.parametrize(
    ("build", "cable", "command"),
    [
        (("de2-115", "quartus", "main.sof"), None, "quartus_pgm|--mode=jtag|-o|P;main.sof|"),
        (
            ("de2-115", "quartus", "main.sof"),
            "USB-Blaster [1-2]",
            "quartus_pgm|-c|USB-Blaster [1-2]|--mode=jtag|-o|P;main.sof|",
        ),
        (("ice40-hx8k", "icestorm", "main.bin"), "d:002/005", "iceprog|-d|d:002/005|main.bin|"),
    ],
)
def test_the_programmer_gets_the_checked_bitstream(tmp_path, monkeypatch, build, cable, command):
    for name in ("quartus_pgm", "iceprog"):
        install(tmp_path / "bin", name, f'printf "%s|" {name} "$@" > called')
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{os.environ['PATH']}")
    program(checked_build(tmp_path, *build), FpgaSettings(board=build[0], cable=cable))
    assert (tmp_path / "called").read_text() == command


def test_programming_stops_at_a_wrong_board_a_changed_file_or_a_hang(tmp_path):
    install(tmp_path, "quartus_pgm", "sleep 300")
    record, settings = checked_build(tmp_path), FpgaSettings(quartus=tmp_path)
    with pytest.raises(BoolchaosError, match=r"quartus_pgm did not finish in 0\.2 s"):
        program(record, settings, timeout=0.2)
    with pytest.raises(BoolchaosError, match="built for the de2-115, but"):
        program(record, FpgaSettings(board="ice40-hx8k"))
    (tmp_path / "main.sof").write_bytes(b"other")
    with pytest.raises(BoolchaosError, match="changed since it was checked"):
        program(record, settings)
