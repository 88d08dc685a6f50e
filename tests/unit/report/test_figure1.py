import numpy as np
import pytest
from scipy.spatial.distance import pdist

from boolchaos.lattice.settings import LatticeSettings
from boolchaos.report.figures.figure1 import draw, lay_out
from boolchaos.report.figures.torus import FRONT, project
from support.edge_lists import listed, random_directed


@pytest.mark.parametrize(
    ("topology", "rows", "cols", "wrapped", "panels"),
    [("hexagonal", 2, 2, 4, 2), ("hexagonal", 3, 5, 8, 2), ("periodic-square", 3, 4, 7, 2),
     ("square", 2, 3, 0, 1)],
)  # fmt: skip
def test_links_join_nearest_neighbours_and_wrap_at_the_edges(topology, rows, cols, wrapped, panels):
    lattice = LatticeSettings(topology=topology, rows=rows, cols=cols, copies=3, xnor=(2, 5))
    layout = lay_out(lattice)
    assert layout.wraps.sum() == 2 * wrapped
    assert np.abs(layout.steps).max() <= 1

    figure, data = draw(lattice)
    assert len(figure.axes) == panels
    assert "one of 3 copies" in figure.axes[0].get_title("left")
    assert len(data) == lattice.nodes_per_copy
    assert data.filter(gate="XNOR")["node"].to_list() == [2, 5]
    distances = pdist(data.select("x", "y").to_numpy())
    assert 2 * np.isclose(distances, distances.min()).sum() == (~layout.wraps).sum()


def test_the_torus_hides_its_far_side():
    underside, far_inside, far_outside = (0.75, 0.75), (0.25, 0.5), (0.25, 0)
    _, seen = project(np.array([FRONT, far_inside, underside, far_outside]))
    assert seen.tolist() == [True, True, False, False]


def test_an_edge_list_is_drawn_with_each_wire_from_its_source_to_its_target(tmp_path):
    inputs = random_directed(12)
    figure, table = draw(listed(tmp_path, inputs, xnor=(3,), copies=2))
    assert table.filter(gate="XNOR")["node"].to_list() == [3]
    node_at = {place: node for node, place in enumerate(table.select("x", "y").rows())}
    arcs = figure.axes[0].collections[0].get_segments()
    drawn = [tuple(node_at[tuple(end.round(6))] for end in arc[[0, -1]]) for arc in arcs]
    assert drawn == [(source, node) for node, row in enumerate(inputs) for source in row]
    assert (figure.axes[1].collections[0].get_offsets() - 1).tolist() == [*map(list, drawn)]
