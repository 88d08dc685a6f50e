import re
import shutil

import pytest

from boolchaos.core.storage import sha256
from boolchaos.core.text import decode
from boolchaos.errors import InputError
from boolchaos.fpga.flow import accept, run_tools
from boolchaos.fpga.quartus import lost_locations, read_summary, read_table
from support.fpga import edit, install_quartus, plan_of, write_project

PLAN = plan_of(rows=3, cols=3)
NETLIST = "simulation/modelsim/boolchaos.vo"
SUMMARY, REPORT = "output_files/boolchaos.fit.summary", "output_files/boolchaos.fit.rpt"


@pytest.mark.parametrize(
    ("name", "version"),
    [
        ("ok_loop1175_q14.0", "14.0.0 Build 200 06/17/2014 SJ Full Version"),
        ("ok_q20.1", "20.1.1 Build 720 11/11/2020 SJ Lite Edition"),
    ],
)
def test_real_summaries(samples, name, version):
    summary = read_summary(samples / "quartus" / f"{name}.fit.summary")
    assert summary == (True, version, "EP4CE115F29C7")


def test_a_real_report_ignores_assignments_but_no_location(samples, tmp_path):
    real = samples / "quartus" / "ok_loop1175_q14.0.fit.rpt"
    text = decode(real.read_bytes())
    rows = read_table(text, "Ignored Assignments")
    assert len(rows) == len(re.findall("^; Fast .* Assignment *;$", text, re.MULTILINE)) > 10
    assert rows[0]["Ignored To"] == "za_data[0]~reg0"
    assert lost_locations(real) == []

    changed = tmp_path / "changed.fit.rpt"
    changed.write_text(text.replace("; Fast Input Register         ; usb", "; Location ; usb", 1))
    assert lost_locations(changed) == ["za_data[0]~reg0 at ON"]
    changed.write_text(text[: len(text) // 10])
    with pytest.raises(InputError, match="incomplete fitter report"):
        lost_locations(changed)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quartus")
    design_id = write_project(folder / "project", PLAN)
    run_tools(PLAN, folder / "project", folder / "built", install_quartus(folder), 60)
    return folder, design_id


@pytest.fixture
def built(fitted, tmp_path):
    return shutil.copytree(fitted[0] / "built", tmp_path / "built")


@pytest.fixture
def check(fitted, built, tmp_path):
    return lambda: accept(PLAN, fitted[1], built, tmp_path / "main.sof", None)


def block_of(path, cell):
    """Return a cell's lines in a post-fit netlist."""
    pattern = rf"// Location: \S+\n\w+ \\\w+\|{cell} .*?translate_on\n"
    return re.search(pattern, path.read_text(), re.DOTALL)[0]


def test_permuted_inputs_are_accepted(built, check):
    assert len(set(re.findall(r"16'h(\w+)", (built / NETLIST).read_text()))) > 12
    build = check()
    assert build.sha256 == sha256(built / "output_files/boolchaos.sof")
    assert build.tools == {"quartus": "stand-in"}


@pytest.mark.parametrize(
    ("cell", "old", "new", "message"),
    [
        ("n5", r"LCCOMB\w+", "LCCOMB_X10_Y27_N0", "node 5 .* moved: it is at LCCOMB_X10_Y27_N0"),
        ("a2_1", r"_N\d+", "_N31", r"cell \(a2_1\) was moved"),
        ("n5", r"// Location.*", "", "node 5 .* moved: it is at None"),
        ("n5", r"(?s).+", "", "node 5 .* merged or removed"),
        ("b5_1", r"(?s).+", "", r"cell \(b5_1\) has no LUT"),
        ("n5", r"16'h\w+", "16'h8000", "node 5 .* wrong function"),
        ("n5", r'"datac"', '"cin"', "node 5 .* wrong wire"),
        ("n5", r"\(\\lattice\|n6~", r"(!\\lattice|n6~", "node 5 .* wrong function"),
        ("n5", r"n6~", "n8~", "node 5 .* wrong wire"),
        ("n5", r"n6~", "n6~feeder_", "node 5 .* wrong wire"),
        ("n5", r"enabled~\w+", "refused~q", "node 5 .* wrong wire: its enable is"),
        ("a1_2", r"index_a \[0\]", "index_b [0]", r"cell \(a1_2\) has a wrong wire"),
        ("b5_1", r"index_b", "index_a", r"select_b\[4\] has a wrong wire"),
    ],
)
def test_a_wrong_cell_is_detected(built, check, tmp_path, cell, old, new, message):
    block = block_of(built / NETLIST, cell)
    edit(built / NETLIST, block, re.sub(old, new, block, count=1))
    with pytest.raises(InputError, match=message):
        check()
    assert not (tmp_path / "main.sof").exists()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (NETLIST, ".i(\\mux_a|a6_1", ".i(!\\mux_a|a6_1", "output out_a has a wrong wire"),
        (NETLIST, ".i(\\mux_b|b6_1", ".i(\\mux_a|a6_1", "output out_b has a wrong wire"),
        (NETLIST, "PIN_AE27", "PIN_AF27", "trigger is on pin AF27, not AE27"),
        (NETLIST, "endmodule", "", "not valid Verilog"),
        (SUMMARY, "Successful", "Failed", "the fit failed"),
        (SUMMARY, "EP4CE115F29C7", "EP4CE22F17C6", "fitted for the EP4CE22F17C6"),
        (SUMMARY, "Fitter Status", "Status", "incomplete fit summary"),
        (REPORT, "Messages ;\n", "Messages ;\nWarning (15705): Ignored", "ignored 1 location"),
    ],
)
def test_a_wrong_fit_is_detected(built, check, name, old, new, message):
    edit(built / name, old, new)
    with pytest.raises(InputError, match=message):
        check()


def test_an_ignored_location_fails_the_build(fitted, tmp_path):
    design_id = write_project(tmp_path / "project", PLAN)
    edit(tmp_path / "project/boolchaos.qsf", '|n7"', '|n77"')
    tools = run_tools(PLAN, tmp_path / "project", tmp_path / "built", fitted[0], 60)
    with pytest.raises(InputError, match=r"ignored 1 location.*lattice\|n77 at LCCOMB_X"):
        accept(PLAN, design_id, tmp_path / "built", tmp_path / "main.sof", tools)


def test_a_build_of_another_design_is_refused(built, tmp_path):
    with pytest.raises(InputError, match="not a netlist of design 0123456789abcdef"):
        accept(PLAN, "0123456789abcdef", built, tmp_path / "main.sof", None)


def test_an_unfinished_or_ambiguous_build_is_refused(built, check):
    sof = built / "output_files/boolchaos.sof"
    shutil.copy(sof, built)
    with pytest.raises(InputError, match=r"holds boolchaos\.sof twice"):
        check()
    sof.unlink()
    (built / sof.name).write_bytes(b"")
    with pytest.raises(InputError, match="is empty"):
        check()
    (built / NETLIST).unlink()
    with pytest.raises(InputError, match=r"it has no boolchaos\.vo"):
        check()
