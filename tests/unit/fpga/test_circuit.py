import hashlib
from collections import Counter, defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boolchaos.fpga.board import load_board
from boolchaos.fpga.circuit import build_cells, cell_count, gate_mask
from boolchaos.fpga.plan import make_plan
from boolchaos.fpga.readback import read_back
from boolchaos.lattice.network import Network
from support.edge_lists import listed, random_directed, random_regular
from support.fpga import plan_of, write_project

# These are repeated here, so that a mistake in a board file or in the code is detected.
CHIPS = {
    "de2-115": (set(range(10, 74)) - {15, 22, 37, 44, 51, 64, 71}, range(27, 46), range(0, 31, 2)),
    "ice40-hx8k": (set(range(1, 33)) - {8, 25}, range(1, 33), range(8)),
}


def test_masks_are_the_known_ones():
    assert gate_mask(3, xnor=False, gated=True) == 0x9600
    assert gate_mask(3, xnor=True, gated=True) == 0x6900
    assert gate_mask(4, xnor=False, gated=False) == 0x6996
    assert plan_of(rows=2, cols=2).cells[8].mask == 0x3535


@pytest.mark.parametrize("nodes", [4, 5, 8, 9, 17, 32, 70])
def test_each_tree_passes_only_the_selected_node_uninverted(nodes):
    ring = Network(inputs=[(node - 1,) for node in [nodes, *range(1, nodes)]], xnor=[False] * nodes)
    cells = build_cells(ring)
    assert len(cells) == cell_count(nodes)
    for node in range(nodes):
        for level in (0, 1):
            levels = {f"n{other + 1}": level ^ (other != node) for other in range(nodes)}
            levels |= {
                f"select_{tree}[{bit}]": node >> bit & 1 for tree in "ab" for bit in range(7)
            }
            outputs = {}
            for cell in cells[nodes:]:
                wires = filter(None, [*cell.inputs, cell.control])
                row = sum(levels[wire] << port for port, wire in enumerate(wires))
                outputs[cell.module] = levels[cell.name] = cell.mask >> row & 1
            assert outputs == {"mux_a": level, "mux_b": level}


@pytest.mark.parametrize(("rows", "cols", "controls"), [(2, 5, {"enable"}), (3, 3, {None})])
def test_one_four_input_node_leaves_the_whole_lattice_without_an_enable(rows, cols, controls):
    plan = plan_of(topology="square", rows=rows, cols=cols)
    assert {cell.control for cell in plan.cells[: rows * cols]} == controls


def assert_legal(plan):
    xs, ys, slots = CHIPS[plan.board.name]
    assert plan.places.keys() == {cell.name for cell in plan.cells}
    assert Counter(plan.places.values()).most_common(1)[0][1] == 1
    assert all(x in xs and y in ys and slot in slots for x, y, slot in plan.places.values())
    entering = defaultdict(set)
    for cell in plan.cells:
        block = plan.places[cell.name][:2]
        entering[block] |= {name for name in cell.inputs if plan.places[name][:2] != block}
        entering[block] |= {cell.control} - {None}
    assert max(map(len, entering.values())) <= 32


@settings(max_examples=30)
@given(
    board=st.sampled_from(sorted(CHIPS)),
    topology=st.sampled_from(["hexagonal", "square", "periodic-square"]),
    rows=st.integers(3, 14),
    cols=st.integers(3, 14),
    copies=st.integers(1, 5),
)
def test_any_size_is_placed_legally(board, topology, rows, cols, copies):
    assert_legal(plan_of(board, topology=topology, rows=rows, cols=cols, copies=copies))


@pytest.mark.parametrize(
    ("board", "lattice", "max_length"),
    [
        ("de2-115", {}, 4),
        ("de2-115", {"rows": 16, "cols": 16, "copies": 10}, 4),
        ("de2-115", {"rows": 53, "cols": 54}, 6),
        ("de2-115", {"rows": 40, "cols": 40, "topology": "periodic-square"}, 5),
        ("ice40-hx8k", {}, 6),
    ],
)
def test_large_designs_are_legal_and_folding_keeps_every_link_short(board, lattice, max_length):
    plan = plan_of(board, **lattice)
    assert_legal(plan)
    nodes = plan.cells[: plan.network.nodes]
    ends = [(plan.places[cell.name], plan.places[name]) for cell in nodes for name in cell.inputs]
    assert max(abs(a.x - b.x) + abs(a.y - b.y) for a, b in ends) <= max_length


def test_the_largest_design_that_a_refusal_names_does_fit():
    refused = plan_of("ice40-hx8k", rows=2, cols=560)
    assert refused.places == {}
    assert "2,240 nodes and their 4,486 multiplexer cells take 6,726 LUTs" in refused.fit_error
    assert "has 6,720, enough for 2,236 nodes" in refused.fit_error
    assert_legal(plan_of("ice40-hx8k", rows=26, cols=43))


@pytest.mark.parametrize("board", sorted(CHIPS))
@pytest.mark.parametrize(("nodes", "copies"), [(2, 1), (3, 4), (150, 1)])
def test_any_network_is_placed_legally_and_read_back(tmp_path, board, nodes, copies):
    plan = make_plan(listed(tmp_path, random_directed(nodes), copies=copies), load_board(board))
    assert_legal(plan)
    write_project(tmp_path, plan)
    assert read_back(tmp_path, plan)[0].inputs[:nodes] == tuple(map(tuple, random_directed(nodes)))


def test_the_placement_of_an_edge_list_is_the_same_on_every_computer(tmp_path):
    plan = make_plan(listed(tmp_path, random_regular(200)), load_board("ice40-hx8k"))
    places = repr(sorted(plan.places.items())).encode()
    assert hashlib.sha256(places).hexdigest()[:8] == "f0d45176"
