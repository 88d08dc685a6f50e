"""Play tug-of-war one step at a time, in an environment that gives its own rewards."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import bandit
from boolchaos.bandits.settings import MAX_ARMS, Omega
from boolchaos.core.arguments import as_array, as_real, as_seed, as_whole
from boolchaos.errors import InputError


class TugOfWar:
    """A tug-of-war player for an environment that gives its own rewards.

    Call `choose` to get an arm, play that arm, and pass the reward to `update`. Given the same
    signals, rewards and seed, the player makes the same choices as the first run of `tug_of_war`.

    Parameters
    ----------
    arms : int
        The number of arms, from 2 to 65,535.
    k : float
        The weight of the bias, 0 or more. A larger k explores less.
    omega : {"sum", "difference"}, default "sum"
        Whether ω is the sum or the difference of the two highest estimated win probabilities.
        The paper prints the difference, which does not converge.
    seed : int, default 0
        The random seed for breaking ties.

    Attributes
    ----------
    bias : ndarray, shape (arms,)
        The weighted bias k·B, which the next choice adds to the signals.
    wins, losses : ndarray, shape (arms,)
        The number of wins and of losses of each arm so far.

    Examples
    --------
    >>> from boolchaos import TugOfWar
    >>> player = TugOfWar(arms=3, k=0.15)
    >>> player.choose([0.1, 0.9, 0.4])
    1
    >>> player.update(True)
    >>> player
    TugOfWar(arms=3, k=0.15, omega='sum', plays=1, wins=1)
    """

    def __init__(self, arms: int, k: float, *, omega: Omega = "sum", seed: int = 0) -> None:
        self._arms = as_whole(arms, "arms", 2, MAX_ARMS)
        self._k, self._omega = as_real(k, "k"), str(omega)
        self._player = bandit.Player(self._arms, self._k, self._omega, as_seed(seed))
        self._awaits_reward = False

    def __repr__(self) -> str:
        wins, losses = self.wins.sum(), self.losses.sum()
        return (
            f"TugOfWar(arms={self._arms}, k={self._k:g}, omega={self._omega!r}, "
            f"plays={wins + losses}, wins={wins})"
        )

    def choose(self, signals: ArrayLike) -> int:
        """Choose the arm to play next.

        If the previous choice has not received a reward, it is discarded.

        Parameters
        ----------
        signals : array_like, shape (arms,)
            The current value of each arm's signal.

        Returns
        -------
        int
            The arm with the highest sum of signal and bias, counted from 0.
        """
        row = as_array(signals, "signals")
        if row.shape != (self._arms,):
            raise InputError(f"signals must have the shape ({self._arms},), not {row.shape}")
        arm = self._player.choose(row)
        self._awaits_reward = True
        return arm

    def update(self, reward: float) -> None:
        """Learn from the reward of the arm that was chosen last.

        Parameters
        ----------
        reward : float or bool
            1 or True for a win, and 0 or False for a loss.

        Raises
        ------
        ValueError
            If the reward is neither 0 nor 1, or no choice is waiting for a reward.
        """
        if not self._awaits_reward:
            raise InputError("no choice is waiting for a reward; call choose() first")
        if as_real(reward, "a reward") not in (0, 1):
            raise InputError(f"a reward must be 0 or 1, not {reward!r}")
        self._player.learn(bool(reward))
        self._awaits_reward = False

    @property
    def bias(self) -> NDArray[np.float64]:
        """The weighted bias k·B, which the next choice adds to the signals."""
        return self._player.biases()

    @property
    def wins(self) -> NDArray[np.int64]:
        """The number of wins of each arm so far."""
        return np.array(self._player.counts(), np.int64)[:, 0]

    @property
    def losses(self) -> NDArray[np.int64]:
        """The number of losses of each arm so far."""
        return np.array(self._player.counts(), np.int64)[:, 1]
