"""Pulse trains: what is kept of a waveform once it has been cut into pulses."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class PulseTrain:
    """One node's pulses in order of occurrence. `widths` are in samples of `dt` seconds."""

    node: int
    acquisition: str
    widths: NDArray[Any]
    dt: float | None

    def log_widths(self) -> NDArray[np.float64]:
        """T = log₂(width in ns), or of the width in samples where there is no time base."""
        unit = 1.0 if self.dt is None else self.dt * 1e9
        return np.log2(self.widths.astype(np.float64) * unit)


def write_trains(trains: Sequence[PulseTrain], path: Path) -> None:
    """Store one shard's trains."""
    raise NotImplementedError


def read_trains(paths: Iterable[Path]) -> list[PulseTrain]:
    """The trains of several shards, by acquisition and node."""
    raise NotImplementedError
