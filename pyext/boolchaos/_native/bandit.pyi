from collections.abc import Sequence
from typing import Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["SOURCE_DIGEST", "Player", "Record", "Runs", "Sweep"]

SOURCE_DIGEST: str

_SummaryArrays: TypeAlias = tuple[
    NDArray[np.float64],
    NDArray[np.float64],
    NDArray[np.int64],
    NDArray[np.int64],
    NDArray[np.int32],
]

@final
class Runs:
    def __new__(
        cls, probabilities: NDArray[np.float64], choices: NDArray[np.uint16], threads: int | None
    ) -> Self: ...
    def tug_of_war(
        self,
        signals: NDArray[np.float32] | NDArray[np.float64],
        starts: Sequence[int],
        k: float,
        omega: str,
        seed: int,
    ) -> None: ...
    def ucb1_tuned(self, seed: int) -> None: ...
    def thompson(self, seed: int) -> None: ...
    def optimistic_greedy(self, c: float, seed: int) -> None: ...
    def moss(self, c: float, seed: int) -> None: ...
    def curves(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
    def regrets(self, plays: int) -> NDArray[np.float64]: ...
    def entropy(self, window: int) -> NDArray[np.float64]: ...

@final
class Record:
    def __new__(cls, signals: NDArray[np.float32], threads: int | None) -> Self: ...

@final
class Sweep:
    def __new__(
        cls,
        probabilities: NDArray[np.float64],
        runs: int,
        plays: int,
        regret_play: int,
        groups: int,
        seed: int,
        threads: int | None,
    ) -> Self: ...
    def tug_of_war(
        self, record: Record, starts: Sequence[int], ks: Sequence[float], omega: str
    ) -> _SummaryArrays: ...
    def optimistic_greedy(self, cs: Sequence[float]) -> _SummaryArrays: ...
    def moss(self, cs: Sequence[float], horizon: int) -> _SummaryArrays: ...

@final
class Player:
    def __new__(cls, arms: int, k: float, omega: str, seed: int) -> Self: ...
    def choose(self, signals: NDArray[np.float64]) -> int: ...
    def learn(self, won: bool) -> None: ...
    def counts(self) -> list[tuple[float, float]]: ...
    def biases(self) -> NDArray[np.float64]: ...
