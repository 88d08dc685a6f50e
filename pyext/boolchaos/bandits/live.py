"""Tug-of-war one play at a time, for an environment that gives its own rewards."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import bandit
from boolchaos.bandits.settings import MAX_ARMS, Omega
from boolchaos.core.arguments import as_array, as_real, as_seed, as_whole
from boolchaos.errors import InputError


class TugOfWar:
    """A player: `choose` an arm, play it, `update` with the reward, and so on.

    Given the same signals, rewards and seed, it chooses as the first run of `tug_of_war` does.
    """

    def __init__(self, arms: int, k: float, *, omega: Omega = "sum", seed: int = 0) -> None:
        self._arms = as_whole(arms, "arms", 2, MAX_ARMS)
        self._player = bandit.Player(self._arms, as_real(k, "k"), str(omega), as_seed(seed))
        self._waiting = False

    def choose(self, signals: ArrayLike) -> int:
        """The arm to play, as an index into `signals`, which has one value an arm.

        A choice that got no reward is forgotten at the next.
        """
        row = as_array(signals, "signals")
        if row.shape != (self._arms,):
            raise InputError(f"signals must have the shape ({self._arms},), not {row.shape}")
        arm = self._player.choose(row)
        self._waiting = True
        return arm

    def update(self, reward: float) -> None:
        """Report how the chosen arm did: 1 or True for a win, 0 or False for a loss."""
        if not self._waiting:
            raise InputError("no choice is waiting for a reward; call choose() first")
        if as_real(reward, "a reward") not in (0, 1):
            raise InputError(f"a reward is 0 or 1, not {reward!r}")
        self._player.learn(bool(reward))
        self._waiting = False

    @property
    def bias(self) -> NDArray[np.float64]:
        """k·B, which the next choice adds to the signals."""
        return self._player.biases()

    @property
    def wins(self) -> NDArray[np.int64]:
        """Each arm's wins so far."""
        return np.array(self._player.counts(), np.int64)[:, 0]

    @property
    def losses(self) -> NDArray[np.int64]:
        """Each arm's losses so far."""
        return np.array(self._player.counts(), np.int64)[:, 1]
