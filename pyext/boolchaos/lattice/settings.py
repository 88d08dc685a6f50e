"""The `lattice` section of the config."""

from typing import Literal, Self

from pydantic import Field, PositiveInt, field_validator, model_validator

from boolchaos.core.section import Section

Topology = Literal["hexagonal", "square", "periodic-square"]

# Below these, a node would meet the same neighbour twice, or have a single one.
_SHORTEST_SIDE: dict[Topology, int] = {"hexagonal": 2, "square": 2, "periodic-square": 3}
_MAX_NODES = 65_535


class LatticeSettings(Section):
    """`copies` unconnected lattices of `rows` × `cols` cells, with the same gates in each."""

    topology: Topology = "hexagonal"
    rows: PositiveInt = 24
    cols: PositiveInt = 24
    copies: PositiveInt = 1
    xnor: tuple[PositiveInt, ...] = Field(default=(1,), description="nodes of a copy, from 1")

    @property
    def nodes_per_copy(self) -> int:
        """A hexagonal cell has two nodes, a square cell one."""
        return self.rows * self.cols * (2 if self.topology == "hexagonal" else 1)

    @property
    def nodes(self) -> int:
        """Nodes in all copies together."""
        return self.copies * self.nodes_per_copy

    def __str__(self) -> str:
        copies = f"{self.copies} copies of " if self.copies > 1 else ""
        return f"{copies}{self.rows}×{self.cols} {self.topology}"

    @field_validator("xnor")
    @classmethod
    def _as_set(cls, nodes: tuple[int, ...]) -> tuple[int, ...]:
        if len(set(nodes)) < len(nodes):
            raise ValueError("names a node twice")
        return tuple(sorted(nodes))

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        shortest = _SHORTEST_SIDE[self.topology]
        if min(self.rows, self.cols) < shortest:
            raise ValueError(f"a {self.topology} lattice needs rows and cols of {shortest} or more")
        if self.nodes > _MAX_NODES:
            raise ValueError(f"{self} has {self.nodes} nodes; the limit is {_MAX_NODES}")
        if self.xnor and self.xnor[-1] > self.nodes_per_copy:
            raise ValueError(
                f"xnor names node {self.xnor[-1]}, but the last node is {self.nodes_per_copy}"
            )
        return self
