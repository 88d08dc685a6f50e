import shutil

import pytest

from boolchaos.core.paths import HDL
from boolchaos.errors import InputError
from boolchaos.fpga import project
from boolchaos.fpga.plan import make_plan
from boolchaos.fpga.readback import network_of, read_back
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.fpga.verilog import read_verilog
from boolchaos.lattice.graph import build_network
from support.fpga import edit, plan_of, write_project

SMALL = plan_of(rows=2, cols=3)


@pytest.mark.parametrize("board", ["de2-115", "ice40-hx8k"])
@pytest.mark.parametrize(
    ("lattice", "free_running"),
    [
        ({"rows": 5, "cols": 7, "xnor": (2, 70), "copies": 2}, False),
        ({"rows": 2, "cols": 2, "topology": "square"}, False),
        ({"rows": 3, "cols": 4, "topology": "square", "xnor": (1, 6)}, True),
        ({"rows": 3, "cols": 3, "topology": "periodic-square", "xnor": ()}, True),
    ],
)
def test_the_verilog_reads_back_as_the_graph(tmp_path, board, lattice, free_running):
    plan = plan_of(board, **lattice)
    design_id = write_project(tmp_path, plan)
    network, design = read_back(tmp_path, plan)
    assert network == build_network(plan.lattice)
    assert (design.design_id, design.nodes) == (design_id, plan.lattice.nodes)
    assert design.free_running == free_running


def test_the_network_comes_from_the_file_and_not_from_the_plan(tmp_path):
    write_project(tmp_path, SMALL)
    edit(tmp_path / "lattice.v", ".dataa(node[2])", ".dataa(node[12])")
    edit(tmp_path / "lattice.v", "9600", "6900")
    network = network_of(read_verilog([tmp_path / "lattice.v"], []), 12)
    assert (network.inputs[0], network.xnor[:3]) == ((5, 7, 11), (True, True, False))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("lattice.v", "a(node[2])", "a(node[4])", "node 1 .* wrong wire: it reads n4, n6"),
        ("lattice.v", "a(node[2])", "a(!node[2])", "node 1 .* wrong function"),
        ("lattice.v", "a(node[2])", "a(node[2] & node[4])", "node 1 .* wrong wire"),
        ("lattice.v", "a(node[2])", "a()", "node 1 .* wrong wire"),
        ("lattice.v", "d(enable)", "d(1'b1)", "node 1 .* wrong wire"),
        ("lattice.v", "combout(node[2])", "combout(node[3])", "wrong wire"),
        ("lattice.v", "6900", "9600", "node 1 .* wrong function: mask 9600, not 6900"),
        ("lattice.v", " n3\n", " other\n", "node 3 .* no LUT of its own"),
        ("lattice.v", "endmodule", "assign node[2] = 0; endmodule", "wrong wire"),
        ("lattice.v", "endmodule", "buf (node[2], enable); endmodule", r"lattice\.v: edited"),
        ("lattice.v", ");\n  cyc", "\n  cyc", r"lattice\.v, line \d+: not valid Verilog"),
        ("mux_b.v", "b(node[2])", "b(node[3])", r"cell \(b1_1\) has a wrong wire"),
        ("mux_a.v", "select_a[0]", "select_a[1]", r"cell \(a1_1\) has a wrong wire"),
        ("boolchaos.v", ".out_b(out_b)", ".out_b(out_a)", r"boolchaos\.v: edited"),
        ("controller.v", "first - 1'b1", "first", r"controller\.v: edited"),
    ],
)
def test_a_hand_edit_is_caught(tmp_path, name, old, new, message):
    write_project(tmp_path, SMALL)
    edit(tmp_path / name, old, new)
    with pytest.raises(InputError, match=message):
        read_back(tmp_path, SMALL)


def test_comments_and_line_ends_may_change(tmp_path):
    design_id = write_project(tmp_path, SMALL)
    path = tmp_path / "lattice.v"
    path.write_text(f"/* à voir */\n{path.read_text()}// end\n", "cp1252", newline="\r\n")
    assert read_back(tmp_path, SMALL)[1].design_id == design_id


def test_the_design_id_depends_only_on_what_is_on_the_chip(tmp_path, monkeypatch):
    def design_id(plan):
        return project.render(plan).design_id

    board = SMALL.board
    shifted = board.model_copy(update={"area": board.area.model_copy(update={"y": (27, 30)})})
    boards = [shifted, FpgaSettings(pins={"out_a": "AF27"}).load_board()]
    plans = [SMALL, plan_of(rows=3, cols=2), plan_of(rows=2, cols=3, xnor=(2,))]
    ids = [design_id(plan) for plan in plans + [make_plan(SMALL.lattice, b) for b in boards]]
    assert len(set(ids)) == 5

    monkeypatch.setattr(project, "HDL", shutil.copytree(HDL, tmp_path / "hdl"))
    edit(tmp_path / "hdl/rtl/uart_rx.v", "// Receives", "\n// Takes")
    edit(tmp_path / "hdl/templates/quartus/boolchaos.qsf.j2", "# The post-fit", "# This")
    copied = SMALL.logic._replace(rtl=tuple(tmp_path.glob("hdl/rtl/*.v")))
    renamed = board.model_copy(update={"name": "mine"})
    assert design_id(make_plan(SMALL.lattice, renamed, copied)) == ids[0]
    edit(tmp_path / "hdl/rtl/uart_rx.v", "/ 2", "/ 3")
    assert design_id(make_plan(SMALL.lattice, board, copied)) not in ids
