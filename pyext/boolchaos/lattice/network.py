"""Gates and wires without geometry, as a netlist holds it and the twin simulates it."""

from boolchaos.core.storage import Record


class Network(Record):
    """A network of XOR and XNOR gates. Nodes are numbered from 0.

    Attributes
    ----------
    inputs : tuple of tuple of int
        The inputs of each gate. Node `i` is the XOR of the nodes in `inputs[i]`.
    xnor : tuple of bool
        Whether each gate inverts its output.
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

    @property
    def nodes(self) -> int:
        """The number of gates."""
        return len(self.inputs)

    def __repr__(self) -> str:
        wires = sum(map(len, self.inputs))
        return f"<Network: {self.nodes} nodes, {sum(self.xnor)} XNOR, {wires} wires>"
