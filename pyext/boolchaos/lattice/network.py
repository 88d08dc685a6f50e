"""Gates and wires without geometry, as a netlist holds it and the twin simulates it."""

from pydantic import BaseModel

from boolchaos.core.storage import Record


class Delays(BaseModel, frozen=True):
    """The delays of a network on a routed chip, in seconds, with one tuple per node.

    For each input of a node, `wires` has the delay of its wire and `gates` the delay from that
    input through the node's LUT. `readout` has the delay of each LUT between the node and its pad.
    """

    wires: tuple[tuple[float, ...], ...]
    gates: tuple[tuple[float, ...], ...]
    readout: tuple[tuple[float, ...], ...]


class Network(Record):
    """A network of XOR and XNOR gates. Nodes are numbered from 0.

    Attributes
    ----------
    inputs : tuple of tuple of int
        The inputs of each gate. Node `i` is the XOR of the nodes in `inputs[i]`.
    xnor : tuple of bool
        Whether each gate inverts its output.
    delays : Delays, optional
        The delays of a routed build. If they are given, the twin uses them instead of drawing
        random ones. The workflow reads them from the build for `twin.delays: routed`.
    nodes : int
        The number of gates (read-only).

    Examples
    --------
    A ring oscillator with one inverter and two buffers:

    >>> from boolchaos.lattice.network import Network
    >>> Network(inputs=((2,), (0,), (1,)), xnor=(True, False, False))
    <Network: 3 nodes, 1 XNOR, 3 wires>
    """

    inputs: tuple[tuple[int, ...], ...]
    xnor: tuple[bool, ...]
    delays: Delays | None = None

    @property
    def nodes(self) -> int:
        """The number of gates."""
        return len(self.inputs)

    def __repr__(self) -> str:
        wires = sum(map(len, self.inputs))
        return f"<Network: {self.nodes} nodes, {sum(self.xnor)} XNOR, {wires} wires>"
