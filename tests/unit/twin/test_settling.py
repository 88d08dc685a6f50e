import math

import pytest

from boolchaos.errors import InputError
from boolchaos.lattice.network import Network
from boolchaos.twin.chip import draw_chip
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.settling import settle
from support.twin_networks import lattice, ring

SETTINGS = TwinSettings()


@pytest.mark.parametrize("seed", range(8))
def test_a_settled_lattice_is_at_a_fixed_point(seed):
    network = lattice(2, 2, xnor=())
    found = settle(network, SETTINGS, 20e-6, seed)
    assert found.settled
    assert found.final == tuple(sum(found.final[i] for i in ins) % 2 for ins in network.inputs)


@pytest.mark.parametrize("network", [lattice(2, 2), lattice(3, 3), ring(5)])
@pytest.mark.parametrize("start", ["reset", "random"])
def test_without_a_fixed_point_nothing_settles(network, start):
    found = settle(network, SETTINGS, 1e-6, 1, start)
    assert (found.settled, found.time) == (False, None)
    assert found.transitions > 1000


def test_a_start_on_a_fixed_point_settles_immediately():
    found = settle(lattice(4, 4, xnor=()), SETTINGS, 1e-3, 1, [1] * 32)
    assert (found.settled, found.time, found.transitions) == (True, 0, 0)
    assert found.start == found.final == (1,) * 32
    assert repr(found) == "<Settling: 32 nodes, settled at 0 s, 0 transitions>"


def test_the_time_is_that_of_the_last_edge():
    line = Network(inputs=((0,), (0,), (1,)), xnor=(False, True, False))
    chip = draw_chip(line, SETTINGS, 1)
    expected = math.log(2) * (chip.time_constants[1] + chip.time_constants[2]) + chip.delays[2][0]
    found = settle(line, SETTINGS, 1e-6, 1, "reset")
    assert found.time == pytest.approx(expected, rel=1e-12, abs=0)
    assert (found.start, found.final, found.transitions) == ((0, 0, 0), (0, 1, 1), 2)
    assert not settle(line, SETTINGS, 0.99 * expected, 1, "reset").settled


@pytest.mark.parametrize("start", ["zero", [0, 1], [0, 1, 2]])
def test_rejects_a_bad_start(start):
    with pytest.raises(InputError, match="start"):
        settle(ring(3), SETTINGS, 1e-6, 1, start)
