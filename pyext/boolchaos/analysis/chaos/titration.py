"""Noise titration (Poon and Barahona 2001): find how much white noise hides nonlinearity."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import comb

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc

from boolchaos.analysis.series import Series, standardise
from boolchaos.core.arguments import as_real, as_seed, as_whole
from boolchaos.errors import InputError

_MAX_TERMS = 500
_MIN_POINTS_PER_TERM = 4
_BISECTION_STEPS = 8
_MAX_NOISE = 64.0
# In a noise-free orbit, the terms are linearly dependent. The ridge keeps the fit solvable. The
# error floor is well above the ridge, so that all exact fits count as equally good.
_RIDGE = 1e-11
_ERROR_FLOOR = 1e-8


@dataclass(frozen=True)
class Titration:
    """The result of `noise_titration`.

    A noise limit is the standard deviation of the added noise, as a percentage of the standard
    deviation of the signal.

    Attributes
    ----------
    noise_limit : float
        The mean noise limit over the trials. It is 0 if no trial found nonlinearity.
    spread : float
        The standard deviation of the noise limit over the trials.
    nonlinear : bool
        Whether at least half of the trials found nonlinearity.
    trials : tuple of float
        The noise limit of each trial.
    """

    trials: tuple[float, ...]

    @property
    def noise_limit(self) -> float:
        """The mean over the trials, in percent. It is 0 if no trial found nonlinearity."""
        return float(np.mean(self.trials))

    @property
    def spread(self) -> float:
        """The standard deviation over the trials, in percent."""
        return float(np.std(self.trials))

    @property
    def nonlinear(self) -> bool:
        """Whether at least half of the trials found nonlinearity."""
        return bool(np.median(self.trials) > 0)

    def __repr__(self) -> str:
        return (
            f"Titration(noise_limit={self.noise_limit:.1f}, spread={self.spread:.1f}, "
            f"nonlinear={self.nonlinear})"
        )


def noise_titration(
    series: ArrayLike,
    *,
    memory: int = 6,
    degree: int = 3,
    significance: float = 0.01,
    window: int = 1000,
    trials: int = 10,
    seed: int = 0,
) -> Titration:
    """Find how much white noise hides the nonlinearity of a series (Poon and Barahona 2001).

    Noise is added until a polynomial autoregression predicts the series no better than a linear
    one. A positive noise limit shows nonlinearity, which a random signal can also have.

    Parameters
    ----------
    series : array_like
        One series of real numbers. It needs at least four points per term of the polynomial,
        which is 336 points with the defaults.
    memory : int, default 6
        The maximum lag in the polynomial.
    degree : int, default 3
        The maximum degree of the polynomial, from 2 to 10. It may have up to 500 terms.
    significance : float, default 0.01
        The significance level of the F-test that compares the two models.
    window : int, default 1000
        The number of points per trial. A longer window gives a higher noise limit.
    trials : int, default 10
        The number of trials. Their windows are spread evenly over the series, and each trial has
        its own noise.
    seed : int, default 0
        The random seed for the noise.

    Returns
    -------
    Titration
        The noise limit, as a percentage of the standard deviation of the series.

    Raises
    ------
    ValueError
        If the series is too short, constant or not finite, or if an argument is invalid.

    Examples
    --------
    >>> import boolchaos
    >>> x = [0.4]
    >>> for _ in range(1000):
    ...     x.append(3.7 * x[-1] * (1 - x[-1]))  # the logistic map
    >>> result = boolchaos.noise_titration(x, trials=3)
    >>> result.nonlinear, 50 < result.noise_limit < 100
    (True, True)
    """
    memory = as_whole(memory, "memory", 1, _MAX_TERMS)
    degree = as_whole(degree, "degree", 2, 10)
    trials = as_whole(trials, "trials", 1, 100_000)
    if not 0 < as_real(significance, "significance") < 0.5:
        raise InputError(f"significance must lie between 0 and 0.5, not {significance}")
    terms = comb(memory + degree, degree)
    if terms > _MAX_TERMS:
        raise InputError(f"memory and degree give {terms:,} terms; the limit is {_MAX_TERMS}")
    window = as_whole(window, "window", _MIN_POINTS_PER_TERM * terms)
    values, _ = standardise(series, _MIN_POINTS_PER_TERM * terms)
    window = min(window, len(values))

    detector = _Detector(memory, degree, significance)
    rng = np.random.default_rng(as_seed(seed))
    starts = np.linspace(0, len(values) - window, trials).astype(int)
    limits = (
        _titrate(values[start : start + window], rng.standard_normal(window), detector)
        for start in starts
    )
    return Titration(tuple(100 * limit for limit in limits))


class _Detector:
    """Barahona and Poon's test, which compares the best polynomial and linear models."""

    def __init__(self, memory: int, degree: int, significance: float) -> None:
        self.significance = significance
        # Each term is the tuple of lags whose values it multiplies. Terms are added to a model in
        # this order.
        terms = [
            lags
            for power in range(degree + 1)
            for lags in combinations_with_replacement(range(1, memory + 1), power)
        ]
        self.factors = [(terms.index(lags[:-1]), lags[-1]) for lags in terms[1:]]
        # For each maximum lag, the rows and columns of its terms and of the target.
        self.selections = {}
        for max_lag in range(1, memory + 1):
            kept = [index for index, lags in enumerate(terms) if max(lags, default=0) <= max_lag]
            self.selections[max_lag] = np.array([*kept, len(terms)])

    def is_nonlinear(self, values: Series) -> bool:
        """Return whether the polynomial has a lower cost and a significantly lower error."""
        # The linear model may have as many terms as the polynomial, because a limit cycle needs
        # that many.
        terms = len(self.factors) + 1
        values = (values - values.mean()) / values.std()
        rows = len(values) - terms + 1
        linear_cost, linear_error, linear_size = _best_model(
            _linear_products(values, terms), rows, min_terms=1
        )

        lagged = [values[terms - 1 - lag :][:rows] for lag in range(len(self.selections) + 1)]
        design = np.empty((terms + 1, rows))
        design[0], design[-1] = 1, lagged[0]
        for term, (earlier, lag) in enumerate(self.factors, start=1):
            np.multiply(design[earlier], lagged[lag], design[term])
        products = design @ design.T
        cost, error, size = min(
            _best_model(products.take(kept, 0).take(kept, 1), rows, min_terms=max_lag + 2)
            for max_lag, kept in self.selections.items()
        )
        p_value = fdtrc(rows - linear_size, rows - size, linear_error / error)
        return bool(cost < linear_cost and p_value < self.significance)


def _linear_products(values: Series, terms: int) -> Series:
    """Return the inner products of a constant, the lags 1 to `terms` − 1, and the target."""
    rows = len(values) - terms + 1
    # Raising both lags by one adds one product at the start and drops one at the end, so each
    # row follows from the row above it.
    first, last = values[: terms - 1][::-1], values[rows:][::-1]
    by_lag = np.zeros((terms, terms))
    by_lag[0] = by_lag[:, 0] = np.correlate(values, values[terms - 1 :])[::-1]
    by_lag[1:, 1:] = np.outer(first, first) - np.outer(last, last)
    for lag in range(1, terms):
        by_lag[lag, 1:] += by_lag[lag - 1, :-1]
    products = np.empty((terms + 1, terms + 1))
    products[1:, 1:] = np.roll(by_lag, -1, axis=(0, 1))
    sums = np.append(0, np.cumsum(first - last)) + values[terms - 1 :].sum()
    products[0] = products[:, 0] = np.concatenate(([rows], sums[1:], sums[:1]))
    return products


def _best_model(products: Series, rows: int, min_terms: int) -> tuple[float, float, int]:
    """Return the cost, error variance and size of the best model with `min_terms` or more terms.

    A model of size n uses the first n terms. `products` holds the inner products of the terms, with
    the target in the last row and column, and is overwritten. The last row of its Cholesky factor
    gives what each term explains in addition to the terms before it.
    """
    total = products[-1, -1]
    products.flat[:: len(products) + 1] += _RIDGE * (products.diagonal() + rows)
    explained = np.linalg.cholesky(products)[-1, :-1] ** 2
    errors = np.maximum((total - explained.cumsum()) / rows, _ERROR_FLOOR)
    costs = np.log(errors) / 2 + np.arange(1, len(errors) + 1) / rows
    best = min_terms - 1 + int(costs[min_terms - 1 :].argmin())
    return costs[best], errors[best], best + 1


def _titrate(values: Series, noise: Series, detector: _Detector) -> float:
    """Find by bisection the maximum noise at which nonlinearity is still detected.

    The result is relative to the standard deviation of the signal.
    """
    if values.min() == values.max() or not detector.is_nonlinear(values):
        return 0.0
    noise = noise * (values.std() / noise.std())
    detected, hidden = 0.0, 1.0
    while hidden < _MAX_NOISE and detector.is_nonlinear(values + hidden * noise):
        detected, hidden = hidden, 2 * hidden
    for _ in range(_BISECTION_STEPS):
        middle = (detected + hidden) / 2
        if detector.is_nonlinear(values + middle * noise):
            detected = middle
        else:
            hidden = middle
    return detected
