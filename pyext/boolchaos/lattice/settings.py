"""The `lattice` section of the config."""

import hashlib
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import (
    Field,
    PositiveInt,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from boolchaos.core.paths import user_path
from boolchaos.core.section import Section
from boolchaos.errors import InputError
from boolchaos.lattice.edge_list import MAX_NODES, Inputs, read_edge_list

Topology = Literal["hexagonal", "square", "periodic-square", "file"]
GRIDS: tuple[Topology, ...] = ("hexagonal", "square", "periodic-square")

# With a shorter side, a node would have the same neighbour twice, or only one neighbour.
_SHORTEST_SIDE: dict[Topology, int] = {"hexagonal": 2, "square": 2, "periodic-square": 3}
_CHECKSUM_DIGITS = 16


class LatticeSettings(Section):
    """The shape and gates of a lattice: the `lattice` section of the config.

    Attributes
    ----------
    topology : {"hexagonal", "square", "periodic-square", "file"}, default "hexagonal"
        How the nodes are connected. Opposite edges are joined, except in "square". With "file",
        the wires come from `file`, and `rows` and `cols` are not used.
    file : pathlib.Path, optional
        An edge list with the columns `source` and `target`. It is read when the settings are made.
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
        If a setting is unknown or out of range, or the edge list cannot be used.

    Examples
    --------
    >>> from boolchaos.lattice.settings import LatticeSettings
    >>> lattice = LatticeSettings(rows=4, cols=4)
    >>> print(lattice, lattice.nodes)
    4×4 hexagonal 32
    """

    topology: Topology = "hexagonal"
    file: Path | None = Field(default=None, description="the edge list, for topology: file")
    rows: PositiveInt = 24
    cols: PositiveInt = 24
    copies: PositiveInt = 1
    xnor: tuple[PositiveInt, ...] = Field(
        default=(1,), description="the XNOR nodes of each copy, numbered from 1"
    )

    _listed_inputs: Inputs = ()

    @property
    def listed_inputs(self) -> Inputs:
        """The inputs of each node in the edge list. It is empty for a built-in topology."""
        return self._listed_inputs

    @property
    def nodes_per_copy(self) -> int:
        """The number of nodes in one copy. A hexagonal cell has two, and a square cell has one."""
        if self.topology == "file":
            return len(self._listed_inputs)
        return self.rows * self.cols * (2 if self.topology == "hexagonal" else 1)

    @property
    def nodes(self) -> int:
        """The number of nodes in all copies together."""
        return self.copies * self.nodes_per_copy

    def one_copy(self) -> Self:
        """Return the same settings for a single copy.

        Returns
        -------
        LatticeSettings
            These settings with `copies` set to 1.
        """
        return self.model_copy(update={"copies": 1})

    def __str__(self) -> str:
        copies = f"{self.copies} copies of " if self.copies > 1 else ""
        if self.topology == "file":
            return f"{copies}{self.nodes_per_copy}-node custom"
        return f"{copies}{self.rows}×{self.cols} {self.topology}"

    @model_serializer(mode="wrap")
    def _add_checksum(self, serialise: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Add a checksum of the wires, so that editing them counts as a change of the settings."""
        fields: dict[str, Any] = serialise(self)
        if self._listed_inputs:
            digest = hashlib.sha256(str(self._listed_inputs).encode())
            fields["checksum"] = digest.hexdigest()[:_CHECKSUM_DIGITS]
        return fields

    @model_validator(mode="before")
    @classmethod
    def _drop_checksum(cls, fields: Any) -> Any:
        """Accept stored settings. Their checksum is computed again from the file."""
        if isinstance(fields, dict):
            return {name: value for name, value in fields.items() if name != "checksum"}
        return fields

    @field_validator("xnor")
    @classmethod
    def _sort_and_check_unique(cls, nodes: tuple[int, ...]) -> tuple[int, ...]:
        if len(set(nodes)) < len(nodes):
            raise ValueError("names a node twice")
        return tuple(sorted(nodes))

    @model_validator(mode="after")
    def _read_file(self, info: ValidationInfo) -> Self:
        """Read the edge list. A relative path starts at the context's `folder`, if it has one."""
        if self.topology == "file" and self.file is None:
            raise ValueError("topology is file, so set file to the path of an edge list")
        if self.topology != "file" and self.file is not None:
            raise ValueError(f"file is set, but topology is {self.topology}; set topology to file")
        if self.file is not None and not self._listed_inputs:
            folder = (info.context or {}).get("folder", Path())
            self._listed_inputs = read_edge_list(user_path(self.file, folder))
        return self

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        shortest = _SHORTEST_SIDE.get(self.topology, 1)
        if min(self.rows, self.cols) < shortest:
            raise ValueError(f"a {self.topology} lattice needs rows and cols of {shortest} or more")
        if self.nodes > MAX_NODES:
            raise ValueError(f"{self} has {self.nodes} nodes; the limit is {MAX_NODES}")
        if self.xnor and self.xnor[-1] > self.nodes_per_copy:
            raise ValueError(
                f"xnor names node {self.xnor[-1]}, but the last node is {self.nodes_per_copy}"
            )
        return self


def check_edge_lists(settings: Any) -> None:
    """Refuse stored settings, of any depth, if an edge list has changed since they were stored."""
    if isinstance(settings, dict):
        if settings.get("topology") == "file" and "checksum" in settings:
            present = LatticeSettings.model_validate(settings).model_dump()
            if present["checksum"] != settings["checksum"]:
                raise InputError(f"{settings['file']} was edited during the run; run again")
        settings = list(settings.values())
    if isinstance(settings, list):
        for value in settings:
            check_edge_lists(value)
