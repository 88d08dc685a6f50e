import itertools
import logging

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boolchaos.lattice.fixed_points import analyse, has_fixed_point, warn_of_fixed_point
from boolchaos.lattice.graph import build_network, distances_from
from boolchaos.lattice.settings import LatticeSettings


def is_fixed(network, state):
    return all(
        state[node] == (sum(state[i] for i in inputs) + network.xnor[node]) % 2
        for node, inputs in enumerate(network.inputs)
    )


@st.composite
def small_lattices(draw):
    topology, rows, cols = draw(
        st.sampled_from(
            [
                ("hexagonal", 2, 2),
                ("hexagonal", 2, 3),
                ("periodic-square", 3, 3),
                ("periodic-square", 3, 4),
                ("square", 2, 3),
                ("square", 3, 3),
                ("square", 2, 5),
            ]
        )
    )
    nodes = LatticeSettings(topology=topology, rows=rows, cols=cols).nodes
    xnor = draw(st.sets(st.integers(1, nodes)))
    return LatticeSettings(topology=topology, rows=rows, cols=cols, xnor=tuple(xnor))


@settings(max_examples=40)
@given(small_lattices())
def test_the_analysis_matches_a_search_of_every_state(lattice):
    network = build_network(lattice)
    states = itertools.product((0, 1), repeat=network.nodes)
    fixed = [state for state in states if is_fixed(network, state)]
    result = analyse(lattice)
    assert has_fixed_point(lattice) == result.has_fixed_point == bool(fixed)
    if fixed:
        assert result.fixed_point in fixed
        assert len(fixed) == 2 ** (result.nodes - result.rank)


@pytest.mark.parametrize(("side", "rank"), [(2, 4), (3, 11), (4, 22), (16, 466), (24, 1082)])
def test_ranks_of_hexagonal_lattices(side, rank):
    result = analyse(LatticeSettings(rows=side, cols=side))
    assert (result.nodes, result.rank, result.fixed_point) == (2 * side * side, rank, None)


@pytest.mark.parametrize(
    ("topology", "degrees"), [("hexagonal", {3}), ("square", {2, 3, 4}), ("periodic-square", {4})]
)
def test_links_go_in_both_directions(topology, degrees):
    inputs = build_network(LatticeSettings(topology=topology, rows=5, cols=7)).inputs
    assert {len(set(neighbours)) for neighbours in inputs} == degrees
    assert all(node in inputs[other] for node in range(len(inputs)) for other in inputs[node])


def test_a_hexagonal_node_has_3_6_and_9_nodes_at_distances_1_2_and_3():
    distances = distances_from(build_network(LatticeSettings(rows=8, cols=8)), 37)
    assert [distances.count(links) for links in range(4)] == [1, 3, 6, 9]


def test_copies_are_identical_and_unconnected():
    lattice = LatticeSettings(rows=3, cols=3, copies=3, xnor=())
    network, result = build_network(lattice), analyse(lattice)
    assert [d >= 0 for d in distances_from(network, 20)] == [18 <= n < 36 for n in range(54)]
    assert result.rank == 3 * 11
    assert is_fixed(network, result.fixed_point)
    gates = build_network(LatticeSettings(rows=2, cols=2, copies=2, xnor=(2,))).xnor
    assert [node for node, xnor in enumerate(gates) if xnor] == [1, 9]


def test_only_a_lattice_with_a_fixed_point_gives_a_warning(caplog):
    with caplog.at_level(logging.WARNING):
        warn_of_fixed_point(LatticeSettings())
        assert not caplog.messages
        warn_of_fixed_point(LatticeSettings(xnor=()))
    assert "has a fixed point" in caplog.text


def test_the_command_prints_a_fixed_point(cli):
    printed = cli("lattice", "3x3", "--topology", "square", "--xnor", "1,6").stdout
    witness = [int(bit) for bit in printed.split("witness:")[1].split()[0]]
    lattice = LatticeSettings(topology="square", rows=3, cols=3, xnor=(1, 6))
    assert is_fixed(build_network(lattice), witness)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["24"], "ROWSxCOLS"),
        (["1x5"], "2 or more"),
        (["2x2", "--xnor", "9"], "last node is 8"),
        (["2x2", "--topology", "round"], "'hexagonal'"),
        (["100x100"], "solved up to"),
    ],
)
def test_the_command_rejects_bad_arguments(cli, arguments, cause):
    assert cause in cli("lattice", *arguments, status=1).stderr
