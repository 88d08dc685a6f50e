"""Every node's edges after the readout chain: what a simulation keeps."""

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
    """`duration` seconds of each node. Nodes count from 0.

    `gaps[i]` holds the times between node i's edges, in units of `tick` seconds, as LEB128
    numbers: one or two bytes an edge.
    """

    duration: float
    tick: float
    starts_high: tuple[bool, ...]
    gaps: tuple[NDArray[np.uint8], ...]

    @property
    def nodes(self) -> int:
        """The number of nodes."""
        return len(self.gaps)

    def track(self, node: int) -> tuple[bool, NDArray[np.uint8], float]:
        """One node's first level, gaps and tick."""
        if not 0 <= node < self.nodes:
            raise InputError(f"node index {node} is outside 0 to {self.nodes - 1}")
        return self.starts_high[node], self.gaps[node], self.tick

    def times(self, node: int) -> NDArray[np.float64]:
        """When a node changed level, in seconds."""
        _, gaps, tick = self.track(node)
        return native.ticks(gaps).astype(np.float64) * tick

    def rates(self) -> NDArray[np.float64]:
        """Each node's edges a second."""
        # Only the last byte of a number has its top bit clear.
        counts = [np.count_nonzero(gaps < 0x80) for gaps in self.gaps]
        return np.array(counts, dtype=np.float64) / self.duration

    def write(self, path: Path) -> None:
        """Store the edges as an `.npz` file, atomically."""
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
        """Load stored edges."""
        try:
            with path.open("rb") as file, np.load(file) as stored:
                version = int(stored["version"])
                if version <= _VERSION:
                    return cls._from_arrays(stored)
        except (zipfile.BadZipFile, EOFError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"{path}: damaged, or not a file of edges ({error})") from None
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
