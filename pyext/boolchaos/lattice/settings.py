"""The `lattice` section of the config."""

from typing import Literal, Self

from pydantic import Field, PositiveInt, field_validator, model_validator

from boolchaos.core.section import Section

Topology = Literal["hexagonal", "square", "periodic-square"]

# With a shorter side, a node would have the same neighbour twice, or only one neighbour.
_SHORTEST_SIDE: dict[Topology, int] = {"hexagonal": 2, "square": 2, "periodic-square": 3}
_MAX_NODES = 65_535


class LatticeSettings(Section):
    """The shape and gates of a lattice: the `lattice` section of the config.

    Attributes
    ----------
    topology : {"hexagonal", "square", "periodic-square"}, default "hexagonal"
        How the nodes are connected. Opposite edges are joined, except in "square".
    rows, cols : int, default 24
        The number of rows and columns of cells. The minimum is 2, or 3 for "periodic-square".
    copies : int, default 1
        The number of identical, unconnected copies of the lattice.
    xnor : tuple of int, default (1,)
        The nodes of each copy that are XNOR gates, numbered from 1. The others are XOR gates.
    nodes_per_copy : int
        The number of nodes in one copy (read-only).
    nodes : int
        The number of nodes in all copies together, at most 65,535 (read-only).

    Raises
    ------
    ValueError
        If a setting is unknown or out of range.

    Examples
    --------
    >>> from boolchaos.lattice.settings import LatticeSettings
    >>> lattice = LatticeSettings(rows=4, cols=4)
    >>> print(lattice, lattice.nodes)
    4×4 hexagonal 32
    """

    topology: Topology = "hexagonal"
    rows: PositiveInt = 24
    cols: PositiveInt = 24
    copies: PositiveInt = 1
    xnor: tuple[PositiveInt, ...] = Field(
        default=(1,), description="the XNOR nodes of each copy, numbered from 1"
    )

    @property
    def nodes_per_copy(self) -> int:
        """The number of nodes in one copy: two per hexagonal cell, or one per square cell."""
        return self.rows * self.cols * (2 if self.topology == "hexagonal" else 1)

    @property
    def nodes(self) -> int:
        """The number of nodes in all copies together."""
        return self.copies * self.nodes_per_copy

    def __str__(self) -> str:
        copies = f"{self.copies} copies of " if self.copies > 1 else ""
        return f"{copies}{self.rows}×{self.cols} {self.topology}"

    @field_validator("xnor")
    @classmethod
    def _sort_and_check_unique(cls, nodes: tuple[int, ...]) -> tuple[int, ...]:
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
