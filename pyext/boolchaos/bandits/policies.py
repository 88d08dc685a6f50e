"""Play a policy in many independent runs of a Bernoulli bandit.

The same seed gives the same result on any number of threads. It also gives every policy the same
uniform random number at each play, and the play wins if that number is below the win probability
of the chosen arm.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import bandit
from boolchaos.bandits.result import BanditResult, from_choices
from boolchaos.bandits.settings import MAX_CHOICES, Omega
from boolchaos.core.arguments import (
    as_array,
    as_real,
    as_seed,
    as_series_rows,
    as_threads,
    as_whole,
)
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError


class _Experiment:
    """The checked arguments that all policies share, and the array that receives the choices."""

    def __init__(self, probabilities: ArrayLike, plays: int, runs: int, threads: int | None):
        self.plays = as_whole(plays, "plays", 1, MAX_CHOICES // 20)
        self.runs = as_whole(runs, "runs", 1, MAX_CHOICES // 200)
        if self.runs * self.plays > MAX_CHOICES:
            raise InputError(f"runs × plays is {runs:,} × {plays:,}; the limit is {MAX_CHOICES:,}")
        given = as_array(probabilities, "probabilities")
        if given.ndim == 0 or given.shape[:-1] not in ((), (1,), (self.runs,)):
            raise InputError(
                f"probabilities must have the shape (arms,) or (runs, arms), not {given.shape}"
            )
        self.probabilities = np.atleast_2d(given).copy()
        self.arms = given.shape[-1]
        self.choices = np.empty((self.runs, self.plays), np.uint16)
        self.threads = as_threads(threads)
        self.kernel = bandit.Runs(self.probabilities, self.choices, self.threads)

    def result(self, opening: int = 0, starts: tuple[int, ...] = ()) -> BanditResult:
        return from_choices(self.choices, self.probabilities, self.threads, opening, starts)


def spread_starts(samples: int, plays: int, runs: int, seed: int) -> tuple[int, ...]:
    """Return the sample at which each run starts. The starts are spread evenly over the record."""
    possible_starts = max(samples - plays, 0) + 1
    shift = derive(seed, "starts") % possible_starts
    return tuple((run * possible_starts + shift) // runs for run in range(runs))


def tug_of_war(
    signals: ArrayLike,
    probabilities: ArrayLike,
    k: float,
    plays: int,
    runs: int = 100,
    seed: int = 0,
    threads: int | None = None,
    *,
    omega: Omega = "sum",
    axis: int = 0,
) -> BanditResult:
    """Play a bandit with tug-of-war, which explores by means of one signal per arm.

    Each play chooses the arm with the highest `signals[t, arm] + k * B[arm]`, where the bias B is
    learned from the rewards. Ties are broken at random.

    Each run reads `plays` consecutive samples from its own starting point. The starting points are
    spread evenly over the signals, so runs overlap if there are fewer than `runs * plays` samples.

    Parameters
    ----------
    signals : array_like, shape (time, arms)
        One series per arm, with at least `plays` samples. By default each column is a series.
    probabilities : array_like, shape (arms,) or (runs, arms)
        The win probability of each arm, either for all runs or for each run.
    k : float
        The weight of the bias, 0 or more. A larger k explores less.
    plays : int
        The number of plays per run.
    runs : int, default 100
        The number of independent runs.
    seed : int, default 0
        The random seed for the rewards, the ties and the starting points.
    threads : int, optional
        The number of threads, by default one per core. It does not change the result.
    omega : {"sum", "difference"}, default "sum"
        Whether ω is the sum or the difference of the two highest estimated win probabilities.
        The paper prints the difference, which does not converge.
    axis : int, default 0
        The axis of `signals` along which time runs. Pass 1 if each row is a series.

    Returns
    -------
    BanditResult
        The choices, the correct decision rate (CDR) and regret at each play, and N95.

    Raises
    ------
    ValueError
        If an argument is out of range, or the signals are too short, not finite or not one per arm.

    Warns
    -----
    UserWarning
        If `signals` has more series than samples, which usually means that `axis` is wrong.

    Examples
    --------
    >>> import numpy as np
    >>> from boolchaos import tug_of_war
    >>> signals = np.random.default_rng(0).normal(size=(5000, 4))
    >>> result = tug_of_war(signals, [0.7, 0.5, 0.9, 0.1], k=0.15, plays=1000)
    >>> float(result.cdr[-1])
    0.99
    """
    series = as_series_rows(as_array(signals, "signals", {"f4": "f4"}), "signals", axis)
    columns = np.ascontiguousarray(series.T)
    return tug_of_war_on_columns(columns, probabilities, k, plays, runs, seed, threads, omega)


def tug_of_war_on_columns(
    signals: NDArray[Any],
    probabilities: ArrayLike,
    k: float,
    plays: int,
    runs: int,
    seed: int,
    threads: int | None,
    omega: Omega,
) -> BanditResult:
    """Play tug-of-war on a contiguous float array that is known to be `signals[time, arm]`.

    The pipeline calls this directly, because a short record may rightly have more arms than
    samples, and `tug_of_war` would warn about that.
    """
    experiment, seed = _Experiment(probabilities, plays, runs, threads), as_seed(seed)
    samples, series = signals.shape
    if series != experiment.arms:
        raise InputError(
            f"signals must have one series per probability, that is, the shape "
            f"(time, {experiment.arms}), or ({experiment.arms}, time) with axis=1; "
            f"it has {series:,} series of {samples:,} samples"
        )
    starts = spread_starts(samples, experiment.plays, experiment.runs, seed)
    experiment.kernel.tug_of_war(signals, starts, as_real(k, "k"), str(omega), seed)
    return experiment.result(starts=starts)


def ucb1_tuned(
    probabilities: ArrayLike, plays: int, runs: int = 100, seed: int = 0, threads: int | None = None
) -> BanditResult:
    """Play a bandit with the UCB1-tuned policy.

    The policy plays each arm once, and then always the arm with the highest upper confidence
    bound. Ties are broken at random. N95 is searched for only after the opening round.

    Parameters
    ----------
    probabilities : array_like, shape (arms,) or (runs, arms)
        The win probability of each arm, either for all runs or for each run.
    plays : int
        The number of plays per run, including the opening round.
    runs : int, default 100
        The number of independent runs.
    seed : int, default 0
        The random seed for the rewards and the ties.
    threads : int, optional
        The number of threads, by default one per core. It does not change the result.

    Returns
    -------
    BanditResult
        The choices, the correct decision rate (CDR) and regret at each play, and N95.

    Raises
    ------
    ValueError
        If an argument is out of range or has the wrong shape.

    Examples
    --------
    >>> from boolchaos import ucb1_tuned
    >>> result = ucb1_tuned([0.7, 0.5, 0.9, 0.1], plays=1000)
    >>> result.choices[0, :4].tolist()
    [0, 1, 2, 3]
    >>> result.n95 < 500
    True
    """
    experiment = _Experiment(probabilities, plays, runs, threads)
    experiment.kernel.ucb1_tuned(as_seed(seed))
    return experiment.result(opening=experiment.arms)


def thompson(
    probabilities: ArrayLike, plays: int, runs: int = 100, seed: int = 0, threads: int | None = None
) -> BanditResult:
    """Play a bandit with Thompson sampling.

    Each play draws a sample from Beta(1 + wins, 1 + losses) for every arm, and chooses the arm
    with the highest sample.

    Parameters
    ----------
    probabilities : array_like, shape (arms,) or (runs, arms)
        The win probability of each arm, either for all runs or for each run.
    plays : int
        The number of plays per run.
    runs : int, default 100
        The number of independent runs.
    seed : int, default 0
        The random seed for the rewards and the samples.
    threads : int, optional
        The number of threads, by default one per core. It does not change the result.

    Returns
    -------
    BanditResult
        The choices, the correct decision rate (CDR) and regret at each play, and N95.

    Raises
    ------
    ValueError
        If an argument is out of range or has the wrong shape.

    Examples
    --------
    >>> from boolchaos import thompson
    >>> result = thompson([0.7, 0.5, 0.9, 0.1], plays=1000, runs=20)
    >>> result.choices.shape
    (20, 1000)
    """
    experiment = _Experiment(probabilities, plays, runs, threads)
    experiment.kernel.thompson(as_seed(seed))
    return experiment.result()


def optimistic_greedy(
    probabilities: ArrayLike,
    c: float,
    plays: int,
    runs: int = 100,
    seed: int = 0,
    threads: int | None = None,
) -> BanditResult:
    """Play a bandit with the optimistic greedy policy.

    Each play chooses the arm with the highest `(wins + c) / (n + c)`, where n is the number of
    times that the arm has been played. Ties are broken at random.

    Parameters
    ----------
    probabilities : array_like, shape (arms,) or (runs, arms)
        The win probability of each arm, either for all runs or for each run.
    c : float
        The number of imagined wins that each arm starts with, above 0. A larger c explores more.
    plays : int
        The number of plays per run.
    runs : int, default 100
        The number of independent runs.
    seed : int, default 0
        The random seed for the rewards and the ties.
    threads : int, optional
        The number of threads, by default one per core. It does not change the result.

    Returns
    -------
    BanditResult
        The choices, the correct decision rate (CDR) and regret at each play, and N95.

    Raises
    ------
    ValueError
        If an argument is out of range or has the wrong shape.

    Examples
    --------
    >>> from boolchaos import optimistic_greedy
    >>> result = optimistic_greedy([0.7, 0.5, 0.9, 0.1], c=12, plays=1000)
    >>> result.n95 < 200
    True
    """
    experiment = _Experiment(probabilities, plays, runs, threads)
    experiment.kernel.optimistic_greedy(as_real(c, "c"), as_seed(seed))
    return experiment.result()


def moss(
    probabilities: ArrayLike,
    c: float,
    plays: int,
    runs: int = 100,
    seed: int = 0,
    threads: int | None = None,
) -> BanditResult:
    """Play a bandit with MOSS, the minimax optimal strategy in the stochastic case.

    The policy plays each arm once, and then always the arm with the highest
    `mean + sqrt(c * max(0, log(plays / (arms * n))) / n)`, where n is the number of times that the
    arm has been played. Ties are broken at random. N95 is searched for only after the opening
    round.

    Parameters
    ----------
    probabilities : array_like, shape (arms,) or (runs, arms)
        The win probability of each arm, either for all runs or for each run.
    c : float
        The weight of the exploration bonus, above 0. A larger c explores more.
    plays : int
        The number of plays per run, including the opening round. The bonus depends on it, so a
        longer run does not start with the same choices.
    runs : int, default 100
        The number of independent runs.
    seed : int, default 0
        The random seed for the rewards and the ties.
    threads : int, optional
        The number of threads, by default one per core. It does not change the result.

    Returns
    -------
    BanditResult
        The choices, the correct decision rate (CDR) and regret at each play, and N95.

    Raises
    ------
    ValueError
        If an argument is out of range or has the wrong shape.

    Examples
    --------
    >>> from boolchaos import moss
    >>> result = moss([0.7, 0.5, 0.9, 0.1], c=0.25, plays=1000)
    >>> result.choices[0, :4].tolist()
    [0, 1, 2, 3]
    >>> result.n95 < 500
    True
    """
    experiment = _Experiment(probabilities, plays, runs, threads)
    experiment.kernel.moss(as_real(c, "c"), as_seed(seed))
    return experiment.result(opening=experiment.arms)
