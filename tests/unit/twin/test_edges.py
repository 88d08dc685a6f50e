import numpy as np
import pytest

from boolchaos.errors import InputError
from boolchaos.twin.edges import Edges
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate
from support.twin_networks import lattice


@pytest.fixture(scope="module")
def edges():
    return simulate(lattice(6, 6), TwinSettings(), 4e-6, 1)


@pytest.fixture
def path(edges, tmp_path):
    edges.write(tmp_path / "edges.npz")
    return tmp_path / "edges.npz"


def test_round_trip_takes_under_two_bytes_per_edge(edges, path):
    read = Edges.read(path)
    assert (read.nodes, read.duration, read.starts_high) == (72, 4e-6, edges.starts_high)
    times = [read.times(node) for node in range(read.nodes)]
    assert all(np.array_equal(found, edges.times(node)) for node, found in enumerate(times))
    assert read.rates() * 4e-6 == pytest.approx(list(map(len, times)))
    assert path.stat().st_size < 1.5 * sum(map(len, times))


def test_a_lattice_at_rest_is_stored_too(tmp_path):
    still = simulate(lattice(2, 2, xnor=()), TwinSettings(), 1e-6, 1, start="reset")
    still.write(tmp_path / "still.npz")
    assert Edges.read(tmp_path / "still.npz").rates().tolist() == [0] * 8


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-40], lambda data: data[:9000] + b"?!" + data[9002:]],
)
def test_a_damaged_file_is_named_in_the_error(path, damage):
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"edges\.npz: damaged"):
        Edges.read(path)


@pytest.mark.parametrize(
    ("changes", "message"), [({"version": 2}, "upgrade"), ({"lengths": [1]}, "do not match")]
)
def test_a_newer_or_inconsistent_file_is_rejected(path, changes, message):
    with np.load(path) as stored:
        arrays = dict(stored) | changes
    np.savez(path, **arrays)
    with pytest.raises(InputError, match=message):
        Edges.read(path)


def test_the_repr_is_a_short_summary(edges):
    assert repr(edges) == "<Edges: 72 nodes, 4e-06 s, tick 2e-11 s>"
