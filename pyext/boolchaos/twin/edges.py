"""The result of a simulation: every node's edges after the readout chain."""

from __future__ import annotations

import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import twin as native
from boolchaos.core.storage import atomic
from boolchaos.errors import InputError

_VERSION = 1


@dataclass(frozen=True, eq=False)
class Edges:
    """The times at which each simulated node's output pad changed level.

    Nodes are numbered from 0.

    Attributes
    ----------
    duration : float
        The length of the record, in seconds.
    tick : float
        The time resolution of the edges, in seconds.
    starts_high : tuple of bool
        Whether each node is high at the start of the record.
    gaps : tuple of numpy.ndarray
        The times between each node's edges, in ticks. They are packed as LEB128 numbers, usually
        one or two bytes per edge. Use `times` to unpack them.
    nodes : int
        The number of nodes.
    """

    duration: float
    tick: float
    starts_high: tuple[bool, ...]
    gaps: tuple[NDArray[np.uint8], ...]

    def __repr__(self) -> str:
        return f"<Edges: {self.nodes} nodes, {self.duration:g} s, tick {self.tick:g} s>"

    @property
    def nodes(self) -> int:
        """The number of nodes."""
        return len(self.gaps)

    def track(self, node: int) -> tuple[bool, NDArray[np.uint8], float]:
        """Return the packed record of one node.

        Parameters
        ----------
        node : int
            The node, numbered from 0.

        Returns
        -------
        tuple of (bool, numpy.ndarray, float)
            The node's `starts_high`, its `gaps`, and `tick`.
        """
        if not 0 <= node < self.nodes:
            raise InputError(f"node index {node} is outside 0 to {self.nodes - 1}")
        return self.starts_high[node], self.gaps[node], self.tick

    def times(self, node: int) -> NDArray[np.float64]:
        """Return the times at which one node changed level.

        Parameters
        ----------
        node : int
            The node, numbered from 0.

        Returns
        -------
        numpy.ndarray
            The times in seconds since the start of the record.
        """
        _, gaps, tick = self.track(node)
        return native.ticks(gaps).astype(np.float64) * tick

    def rates(self) -> NDArray[np.float64]:
        """Return the edge rate of each node.

        Returns
        -------
        numpy.ndarray
            The number of edges per second, with one value per node.
        """
        # Only the last byte of a number has its top bit clear.
        counts = [np.count_nonzero(gaps < 0x80) for gaps in self.gaps]
        return np.array(counts, dtype=np.float64) / self.duration

    def write(self, path: Path) -> None:
        """Store the edges atomically as an `.npz` file.

        Parameters
        ----------
        path : pathlib.Path
            The file to write.
        """
        arrays: dict[str, Any] = {
            "version": _VERSION,
            "duration": self.duration,
            "tick": self.tick,
            "starts_high": self.starts_high,
            "lengths": [len(gaps) for gaps in self.gaps],
            "gaps": np.concatenate(self.gaps),
        }
        with atomic(path) as scratch, scratch.open("wb") as file:
            np.savez(file, **arrays)

    @classmethod
    def read(cls, path: Path) -> Self:
        """Load edges that `write` has stored.

        Parameters
        ----------
        path : pathlib.Path
            The file to read.

        Returns
        -------
        Edges
            The stored edges.

        Raises
        ------
        ValueError
            If the file is damaged, or a newer release wrote it in a newer format.
        """
        try:
            with path.open("rb") as file, np.load(file) as stored:
                version = int(stored["version"])
                if version <= _VERSION:
                    return cls._from_arrays(stored)
        except (zipfile.BadZipFile, EOFError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{path}: damaged, or not a file of simulated edges ({error})"
            ) from None
        raise InputError(
            f"{path}: format version {version} is newer than this release reads ({_VERSION}); "
            "upgrade boolchaos"
        )

    @classmethod
    def _from_arrays(cls, stored: Any) -> Self:
        gaps, lengths, starts_high = stored["gaps"], stored["lengths"], stored["starts_high"]
        if gaps.dtype != np.uint8 or lengths.sum() != len(gaps) or len(lengths) != len(starts_high):
            raise ValueError("its arrays do not match")
        return cls(
            duration=float(stored["duration"]),
            tick=float(stored["tick"]),
            starts_high=tuple(map(bool, starts_high)),
            gaps=tuple(np.split(gaps, np.cumsum(lengths)[:-1])),
        )
