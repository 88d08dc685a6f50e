"""The result of many independent runs of one policy."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import bandit
from boolchaos.core.arguments import as_whole

CONVERGED_CDR = 0.95
_WINDOW_PER_ARM = 5


@dataclass(frozen=True, eq=False, repr=False)
class BanditResult:
    """The result of many independent runs of one policy.

    A choice is correct if no other arm has a higher win probability.

    Attributes
    ----------
    n95 : int or None
        The first play, counted from 1, at which the CDR is 0.95 or more. None if there is none.
    cdr : ndarray, shape (plays,)
        The correct decision rate (CDR): the fraction of runs that choose correctly at each play.
    regret : ndarray, shape (plays,)
        The expected reward lost up to each play, averaged over the runs.
    choices : ndarray, shape (runs, plays)
        The arm chosen at each play of each run, counted from 0.
    probabilities : ndarray, shape (1, arms) or (runs, arms)
        The win probabilities, either for all runs or for each run.
    opening : int
        The number of plays in a fixed opening round. N95 is searched for only after them.
    starts : tuple of int
        For tug-of-war, the sample of the signals at which each run began. Otherwise it is empty.

    Examples
    --------
    >>> from boolchaos import ucb1_tuned
    >>> ucb1_tuned([0.2, 0.8], plays=2, runs=10)
    BanditResult(arms=2, runs=10, plays=2, n95=None, cdr[-1]=1, regret[-1]=0.60)
    """

    n95: int | None
    cdr: NDArray[np.float64]
    regret: NDArray[np.float64]
    choices: NDArray[np.uint16]
    probabilities: NDArray[np.float64]
    opening: int = 0
    starts: tuple[int, ...] = ()

    def __repr__(self) -> str:
        runs, plays = self.choices.shape
        return (
            f"BanditResult(arms={self.probabilities.shape[1]}, runs={runs}, plays={plays}, "
            f"n95={self.n95}, cdr[-1]={self.cdr[-1]:.4g}, regret[-1]={self.regret[-1]:.2f})"
        )

    def run_regrets(self, play: int | None = None) -> NDArray[np.float64]:
        """Return the regret of each run separately.

        Parameters
        ----------
        play : int, optional
            The play, counted from 1, at which the regret is read. The default is the last play.

        Returns
        -------
        ndarray, shape (runs,)
            The expected reward that each run has lost up to that play.
        """
        last = len(self.cdr)
        return self._runs().regrets(last if play is None else as_whole(play, "play", 1, last))

    def entropy(self, window: int | None = None) -> NDArray[np.float64]:
        """Return the entropy of the recent choices at each play, averaged over the runs.

        Parameters
        ----------
        window : int, optional
            The number of recent choices to include. The default is five plays per arm.

        Returns
        -------
        ndarray, shape (plays,)
            The Shannon entropy in bits. It is NaN until `window` plays have been made.
        """
        if window is None:
            window = _WINDOW_PER_ARM * self.probabilities.shape[1]
        return self._runs().entropy(as_whole(window, "window", 1, 2**32))

    def _runs(self) -> bandit.Runs:
        return bandit.Runs(self.probabilities, self.choices, 1)


def first_converged_play(cdr: NDArray[np.float64], opening: int = 0) -> int | None:
    """Return N95: the first play after the opening round with a CDR of 0.95 or more, from 1."""
    reached = cdr[opening:] >= CONVERGED_CDR
    return opening + int(reached.argmax()) + 1 if reached.any() else None


def from_choices(
    choices: NDArray[np.uint16],
    probabilities: NDArray[np.float64],
    threads: int | None = None,
    opening: int = 0,
    starts: tuple[int, ...] = (),
) -> BanditResult:
    """Return the result of `choices[run, play]`. `probabilities` has one row, or one per run."""
    cdr, regret = bandit.Runs(probabilities, choices, threads).curves()
    n95 = first_converged_play(cdr, opening)
    return BanditResult(n95, cdr, regret, choices, probabilities, opening, starts)
