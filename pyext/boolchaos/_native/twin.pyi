from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["SOURCE_DIGEST", "Chip", "Lattice", "Recorder", "render", "ticks"]

SOURCE_DIGEST: str

@final
class Chip:
    def __new__(
        cls,
        gates: Sequence[tuple[Sequence[tuple[int, float]], bool, float, bool, Sequence[float]]],
        lag_noise: float,
        seed: int,
    ) -> Self: ...

@final
class Recorder:
    def __new__(cls, chip: Chip, step: float | None, warm_up: float, duration: float) -> Self: ...
    @property
    def tick(self) -> float: ...
    @property
    def slices_left(self) -> int: ...
    def advance(self, threads: int | None) -> None: ...
    def finish(self) -> list[tuple[bool, NDArray[np.uint8]]]: ...

@final
class Lattice:
    def __new__(cls, chip: Chip) -> Self: ...
    def run(self, duration: float) -> None: ...
    def nudged(self, node: int, delay: float) -> Lattice: ...
    @property
    def at_rest(self) -> bool: ...
    @property
    def state(self) -> list[bool]: ...
    @property
    def latest_edges(self) -> NDArray[np.float64]: ...
    @property
    def transitions(self) -> int: ...

def ticks(gaps: NDArray[np.uint8]) -> NDArray[np.uint64]: ...
def render(
    codes: NDArray[np.int8] | NDArray[np.int16],
    track: tuple[bool, NDArray[np.uint8], float],
    levels: tuple[float, float],
    noise: float,
    lag: float,
    interval: float,
    seed: int,
) -> None: ...
