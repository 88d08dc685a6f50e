"""Power laws a·M^b, fitted by least squares to logarithms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import stdtrit

# Larger problems test the laws, so they take no part in the fits.
MAX_FITTED_ARMS = 1024

Estimate = tuple[float, float | None, float | None]
"""A value and its 95% interval, which a fit to only two points does not have."""


@dataclass(frozen=True)
class Law:
    """A line through log sizes and log values. Intervals come from the scatter about it."""

    sizes: tuple[int, ...]
    slope: float
    intercept: float
    scatter: float

    @classmethod
    def fit(cls, sizes: Sequence[int], values: Sequence[float]) -> "Law":
        """The law through two or more points."""
        x, y = np.log(sizes), np.log(values)
        slope, intercept = np.polyfit(x, y, 1)
        squares = np.sum((y - slope * x - intercept) ** 2)
        return cls(tuple(sizes), slope, intercept, np.sqrt(squares / max(len(x) - 2, 1)))

    def _around(self, value: float, variance: float) -> Estimate:
        """`variance` is in units of the squared scatter."""
        if len(self.sizes) < 3:
            return value, None, None
        reach = stdtrit(len(self.sizes) - 2, 0.975) * self.scatter * np.sqrt(variance)
        return value, value - reach, value + reach

    def _at(self, arms: int, own_variance: float) -> Estimate:
        x = np.log(self.sizes)
        variance = own_variance + (1 + (np.log(arms) - x.mean()) ** 2 / x.var()) / len(x)
        logs = self._around(self.intercept + self.slope * np.log(arms), variance)
        low, high = (None if end is None else float(np.exp(end)) for end in logs[1:])
        return float(np.exp(logs[0])), low, high

    @property
    def exponent(self) -> Estimate:
        """b."""
        return self._around(self.slope, 1 / (len(self.sizes) * float(np.log(self.sizes).var())))

    @property
    def prefactor(self) -> Estimate:
        """a."""
        return self._at(1, 0)

    def predict(self, arms: int) -> Estimate:
        """Where a new point at this size would lie."""
        return self._at(arms, 1)


def fit_laws(points: pl.DataFrame) -> dict[tuple[str, str], Law]:
    """The laws of `n95` and `regret`, by policy and metric, wherever there are two points.

    A size that had not reached N95 when its regret was read is left out of the regret's law: that
    regret was still growing, and tells of the number of plays more than of the policy.
    """
    usable = {
        "n95": pl.col("n95").is_not_null(),
        "regret": (pl.col("n95") <= pl.col("regret_play")) & (pl.col("regret") > 0),
    }
    laws = {}
    for policy in points["policy"].unique(maintain_order=True):
        for metric, wanted in usable.items():
            some = points.filter(wanted, pl.col("arms") <= MAX_FITTED_ARMS, policy=policy)
            if len(some) >= 2:
                laws[policy, metric] = Law.fit(some["arms"].to_list(), some[metric].to_list())
    return laws
