"""Gates and wires, with no geometry: what a netlist holds and what the twin simulates."""

from boolchaos.core.storage import Record


class Network(Record):
    """Node `i` is the XOR of the nodes `inputs[i]`, inverted if `xnor[i]`. Indices count from 0."""

    inputs: tuple[tuple[int, ...], ...]
    xnor: tuple[bool, ...]

    @property
    def nodes(self) -> int:
        """The number of gates."""
        return len(self.inputs)
