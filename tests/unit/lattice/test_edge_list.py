import itertools
import random

import numpy as np
import pytest
from typer.testing import CliRunner

from boolchaos.analysis.geometry import distances
from boolchaos.cli import app
from boolchaos.config import load_config
from boolchaos.config.load import resolve
from boolchaos.errors import InputError
from boolchaos.lattice.edge_list import read_edge_list
from boolchaos.lattice.fixed_points import analyse, has_fixed_point, xnor_choices
from boolchaos.lattice.graph import build_network
from boolchaos.lattice.layout import grid_layout
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings, check_edge_lists
from boolchaos.twin.fixed_point_experiment import is_fixed_point
from support.edge_lists import listed, random_directed, write_edge_list

TEXT = "source,target\n3,1\n1,2\n2,2\n2,3\n"
INPUTS = ((2,), (0, 1), (1,))


def read(folder, content, name="net.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_edge_list(folder / name)


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace(",", ";").encode("utf-8-sig"),
        TEXT.replace(",", "\t").rstrip(),
        "Réseau, essai 2\n\nTarget;Note;Source\n1;é;3,0\n;;\n# a comment\n2;;2\n2;;1\n3;;2\n",
        ",From,To\n0,3.0,1.0\n1,1.0,2.0\n2,2.0,2.0\n3,2.0,3.0\n",
        "# source target\n3.000000000000000000e+00  1e0\n 1 2\n2 2 \n2 3\n",
    ],
)
def test_an_edge_list_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == INPUTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT + "0,1\n", "line 6: source '0' is not a whole number .* add 1 to every number"),
        (TEXT + "1,2.5\n", "line 6: target '2.5' is not a whole number"),
        (TEXT + "1,n3\n", "line 6: target 'n3'"),
        (TEXT + "1\n", "line 6: target ''"),
        (TEXT + "#REF!,1\n", "line 6: source '#REF!'"),
        (TEXT + "65536,1\n", "line 6: source '65536' .* to 65,535"),
        (TEXT + "1.000,1\n", "line 6: source '1.000' is ambiguous"),
        (TEXT + "1,3,2\n", "line 6: more cells than headings"),
        (TEXT + "1,2\n", "line 6: the wire from 1 to 2 is also on line 3"),
        (TEXT + "3,2\n4,2\n5,2\n", r"line 8: node 2 already has 4 inputs.*\(lines 3, 4, 6, 7\)"),
        (TEXT + "4,1\n", "line 6: node 4 has no input"),
        (TEXT + "1,40\n", "line 6: it names node 40, but no row names node 4"),
        ("source,target\n1,1\n", "a network needs wires for at least two nodes"),
        ("source,target\n", "a network needs wires"),
        ("source,from,target\n", "line 1: two columns are headed source"),
        ("3,1\n1,3\n", "no row names the columns"),
        (bytes(range(256)), "no row names the columns"),
    ],
)
def test_a_bad_edge_list_is_refused_with_its_line(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"net\.csv: {message}[^\n]*$"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("lattice.topology=file", "lattice: topology is file, so set file"),
        ("lattice.file=net.csv", "lattice: file is set, but topology is hexagonal"),
        ("lattice={topology: file, file: gone.csv}", "gone.csv: no such edge list"),
        ("lattice={topology: file, file: net.xlsx}", "save the edge list as CSV"),
        ("lattice={topology: file, file: net.csv, xnor: 4}", "the last node is 3"),
    ],
)
def test_bad_settings_are_refused(tmp_path, assignment, message):
    read(tmp_path, TEXT)
    with pytest.raises(InputError, match=message):
        load_config(assignments=[assignment], folder=tmp_path)


def test_the_stored_settings_change_with_the_wires_only(tmp_path):
    def stored(content, layer):
        read(tmp_path, content)
        config = resolve([("test", layer)], tmp_path / "not made yet")
        assert config.recordings["bandit"].lattice.nodes == 3
        return config.model_dump(mode="json", include={"lattice"})

    first = stored(TEXT, {"lattice": {"topology": "file", "file": "../net.csv"}})
    assert stored("target,source\n# the same wires\n3,2\n2,2\n2,1\n1,3\n", first) == first
    assert stored(TEXT.replace("2,2", "3,3"), first) != first
    assert "checksum" not in LatticeSettings().model_dump()


def test_copies_and_xnor_nodes_apply_as_to_a_lattice(tmp_path):
    built_in = LatticeSettings(rows=4, cols=4, copies=3, xnor=(2, 7))
    inputs = build_network(built_in.one_copy()).inputs
    assert build_network(listed(tmp_path, inputs, copies=3, xnor=(2, 7))) == build_network(built_in)


@pytest.mark.parametrize("seed", range(25))
def test_the_verdict_and_the_advice_match_a_search_of_every_state(tmp_path, seed):
    nodes = 2 + seed % 5
    inputs = random_directed(nodes, seed)
    states = list(itertools.product((0, 1), repeat=nodes))
    solvable = {
        xnor: any(is_fixed_point(Network(inputs=inputs, xnor=xnor), state) for state in states)
        for xnor in states
    }
    xnor = random.Random(seed).choice(states)
    lattice = listed(tmp_path, inputs, xnor=[node + 1 for node in range(nodes) if xnor[node]])
    assert has_fixed_point(lattice) == analyse(lattice).has_fixed_point == solvable[xnor]
    singles = [xnor.index(1) + 1 for xnor in states if sum(xnor) == 1 and not solvable[xnor]]
    assert xnor_choices(lattice) == sorted(singles)
    assert bool(singles) != all(solvable.values())


def test_the_command_gives_advice_that_works(tmp_path):
    def printed(inputs, *options):
        file = write_edge_list(tmp_path / "net.csv", inputs)
        return CliRunner().invoke(app, ["lattice", str(file), *options]).stdout

    # Node 1 only listens to the ring of the other three, so inverting it changes nothing.
    listener = [[1], [3], [1], [2]]
    assert "`--xnor 2` (in a config, `xnor: [2]`) removes it" in printed(listener)
    assert "a single XNOR works at nodes 2–4" in printed(listener)
    assert "no fixed point" in printed(listener, "--xnor", "2")
    assert "no choice of XNOR nodes can remove it" in printed([[0, 1], [0]])


def test_distances_follow_wires_in_either_direction(tmp_path):
    ring = listed(tmp_path, [[(node - 1) % 6] for node in range(6)])
    assert distances(ring, [1, 2, 4, 6])[0].tolist() == [0, 1, 3, 1]


@pytest.mark.parametrize("copies", [1, 3])
def test_the_layout_finds_the_order_in_a_renumbered_lattice(copies):
    lattice = build_network(LatticeSettings(rows=10, cols=10, copies=copies))
    old = np.random.default_rng(1).permutation(lattice.nodes)
    inputs = np.argsort(old)[np.array(lattice.inputs)[old]]
    grid = grid_layout(Network(inputs=inputs.tolist(), xnor=lattice.xnor))
    assert len(np.unique(grid, axis=0)) == lattice.nodes
    # In a random arrangement, the mean length would be over 9.
    assert np.abs(grid[inputs] - grid[:, None]).sum(axis=2).mean() < 3.5


def test_a_job_refuses_wires_that_were_edited_after_it_was_planned(tmp_path):
    path = tmp_path / "net.csv"
    path.write_text(TEXT)
    lattice = LatticeSettings(topology="file", file=path).model_dump(mode="json")
    planned = {"recordings": [{"lattice": lattice}], "seed": 1}
    check_edge_lists(planned)
    path.write_text(TEXT + "3,3\n")
    with pytest.raises(InputError, match=r"net\.csv was edited during the run"):
        check_edge_lists(planned)
