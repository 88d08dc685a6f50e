"""The outcome of many runs of one policy."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import bandit
from boolchaos.core.arguments import as_whole

CONVERGED_CDR = 0.95
_WINDOW_PER_ARM = 5


@dataclass(frozen=True, eq=False)
class BanditResult:
    """Runs of a policy. Every arm with the highest win probability is a correct choice."""

    n95: int | None
    """The first play, counted from 1, with a CDR of 0.95 or more; None if there is none."""
    cdr: NDArray[np.float64]
    """The correct decision rate at each play."""
    regret: NDArray[np.float64]
    """The expected reward lost up to each play, averaged over the runs."""
    choices: NDArray[np.uint16] = field(repr=False)
    """`choices[run, play]`, as indices into the probabilities."""
    probabilities: NDArray[np.float64] = field(repr=False)
    """One row for all runs, or a row a run."""
    opening: int = 0
    """The plays of a fixed opening round, which N95 skips."""
    starts: tuple[int, ...] = field(default=(), repr=False)
    """For tug-of-war, the row of the signals at which each run began."""

    def run_regrets(self, play: int | None = None) -> NDArray[np.float64]:
        """Each run's own regret after `play` plays, by default all."""
        last = len(self.cdr)
        return self._runs().regrets(last if play is None else as_whole(play, "play", 1, last))

    def entropy(self, window: int | None = None) -> NDArray[np.float64]:
        """At each play, the entropy in bits of the last `window` choices, averaged over the runs.

        The window is five plays an arm by default. Until it is full, the entropy is NaN.
        """
        if window is None:
            window = _WINDOW_PER_ARM * self.probabilities.shape[1]
        return self._runs().entropy(as_whole(window, "window", 1, 2**32))

    def _runs(self) -> bandit.Runs:
        return bandit.Runs(self.probabilities, self.choices, 1)
