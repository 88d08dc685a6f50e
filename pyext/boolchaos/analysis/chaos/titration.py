"""Noise titration (Poon and Barahona 2001): how much white noise hides a series' nonlinearity."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import comb

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import fdtrc

from boolchaos.analysis.chaos.series import Series, generator, standardise
from boolchaos.core.arguments import as_real, as_whole
from boolchaos.errors import InputError

_MAX_TERMS = 500
_POINTS_A_TERM = 4
_HALVINGS = 8
_MAX_NOISE = 64.0
# A noise-free orbit makes terms depend on each other. The ridge keeps the fit solvable, and the
# floor, well above it, makes all exact fits equally good.
_RIDGE = 1e-11
_ERROR_FLOOR = 1e-8


@dataclass(frozen=True)
class Titration:
    """Each trial's noise limit: σ of the noise over σ of the signal, in percent."""

    trials: tuple[float, ...]

    @property
    def noise_limit(self) -> float:
        """The mean over the trials, in percent; 0 if none found nonlinearity."""
        return float(np.mean(self.trials))

    @property
    def spread(self) -> float:
        """The standard deviation over the trials, in percent."""
        return float(np.std(self.trials))

    @property
    def nonlinear(self) -> bool:
        """Whether most trials found nonlinearity."""
        return bool(np.median(self.trials) > 0)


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
    """Add white noise until a polynomial autoregression predicts no better than a linear one.

    The polynomials have up to `memory` lags and `degree`. The limit rises with the length that is
    fitted, so each of the `trials` takes `window` points, spread evenly over the series, and noise
    of its own. A positive limit shows nonlinearity, which a random signal can have too.
    """
    memory = as_whole(memory, "memory", 1, _MAX_TERMS)
    degree = as_whole(degree, "degree", 2, 10)
    trials = as_whole(trials, "trials", 1, 100_000)
    if not 0 < as_real(significance, "significance") < 0.5:
        raise InputError(f"significance must lie between 0 and 0.5, not {significance}")
    terms = comb(memory + degree, degree)
    if terms > _MAX_TERMS:
        raise InputError(f"memory and degree give {terms:,} terms; the limit is {_MAX_TERMS}")
    window = as_whole(window, "window", _POINTS_A_TERM * terms)
    values, _ = standardise(series, _POINTS_A_TERM * terms)
    window = min(window, len(values))

    detector, random = _Detector(memory, degree, significance), generator(seed)
    starts = np.linspace(0, len(values) - window, trials).astype(int)
    limits = (
        _titrate(values[start : start + window], random.standard_normal(window), detector)
        for start in starts
    )
    return Titration(tuple(100 * limit for limit in limits))


class _Detector:
    """Barahona and Poon's test: the best polynomial model against the best linear one."""

    def __init__(self, memory: int, degree: int, significance: float) -> None:
        self.significance = significance
        # A term is the lags that it multiplies. Terms enter a model in this order.
        terms = [
            lags
            for power in range(degree + 1)
            for lags in combinations_with_replacement(range(1, memory + 1), power)
        ]
        self.factors = [(terms.index(lags[:-1]), lags[-1]) for lags in terms[1:]]
        self.families = {
            reach: [at for at, lags in enumerate(terms) if max(lags, default=0) <= reach]
            for reach in range(1, memory + 1)
        }

    def is_nonlinear(self, values: Series) -> bool:
        """Whether the polynomial wins on cost, and its error is significantly lower."""
        # The linear model may have as many terms as the polynomial: a limit cycle needs them.
        terms = len(self.factors) + 1
        lagged = sliding_window_view((values - values.mean()) / values.std(), terms).T[::-1]
        rows = lagged.shape[1]
        design = np.ones((terms + 1, rows))
        design[-1] = lagged[0]

        design[1:-1] = lagged[1:]
        linear = _best_model(design @ design.T, rows, fewest=1)
        for term, (earlier, lag) in enumerate(self.factors, start=1):
            np.multiply(design[earlier], lagged[lag], out=design[term])
        products = design @ design.T
        cost, error, size = min(
            _best_model(products[np.ix_([*kept, -1], [*kept, -1])], rows, fewest=reach + 2)
            for reach, kept in self.families.items()
        )
        linear_cost, linear_error, linear_size = linear
        chance = fdtrc(rows - linear_size, rows - size, linear_error / error)
        return bool(cost < linear_cost and chance < self.significance)


def _best_model(products: Series, rows: int, fewest: int) -> tuple[float, float, int]:
    """Cost, error variance and size of the best model made of the first `fewest` or more terms.

    `products` are those of the terms and, last, the target. The last row of their Cholesky factor
    holds what each term explains beyond the terms before it.
    """
    ridge = _RIDGE * np.diag(products.diagonal() + rows)
    explained = np.linalg.cholesky(products + ridge)[-1, :-1] ** 2
    errors = np.maximum((products[-1, -1] - explained.cumsum()) / rows, _ERROR_FLOOR)
    costs = np.log(errors) / 2 + np.arange(1, len(errors) + 1) / rows
    best = fewest - 1 + int(costs[fewest - 1 :].argmin())
    return costs[best], errors[best], best + 1


def _titrate(values: Series, noise: Series, detector: _Detector) -> float:
    """The most noise, over the signal's σ, at which nonlinearity is still found, by bisection."""
    if values.min() == values.max() or not detector.is_nonlinear(values):
        return 0.0
    noise = noise * (values.std() / noise.std())
    found, lost = 0.0, 1.0
    while lost < _MAX_NOISE and detector.is_nonlinear(values + lost * noise):
        found, lost = lost, 2 * lost
    for _ in range(_HALVINGS):
        middle = (found + lost) / 2
        if detector.is_nonlinear(values + middle * noise):
            found = middle
        else:
            lost = middle
    return found
