"""Small networks for the twin's tests."""

from boolchaos.lattice.graph import build_network
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings


def lattice(rows, cols, **settings):
    return build_network(LatticeSettings(rows=rows, cols=cols, **settings))


def ring(nodes):
    """Return a ring oscillator with one inverter. The other nodes are buffers."""
    return Network(
        inputs=tuple(((node - 1) % nodes,) for node in range(nodes)),
        xnor=tuple(node == 0 for node in range(nodes)),
    )
