from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["SOURCE_DIGEST", "TIE_DIGITS", "Player", "play"]

SOURCE_DIGEST: str
TIE_DIGITS: int

@final
class Player:
    def __new__(cls, arms: int, lanes: int, step: int) -> Self: ...
    def choose(self, window: NDArray[np.uint8]) -> int: ...
    def learn(self, won: bool) -> None: ...
    def halved(self) -> bool: ...

def play(
    thresholds: Sequence[int],
    lanes: int,
    step: int,
    pool: NDArray[np.uint8],
    runs: Sequence[tuple[int, int]],
    choices: NDArray[np.uint16],
    threads: int | None,
) -> None: ...
