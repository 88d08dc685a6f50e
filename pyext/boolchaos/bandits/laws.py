"""Fit power laws a·M^b in the number of arms M, by least squares on a log-log scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import stdtrit

from boolchaos.bandits.intervals import Estimate

# Larger problems are used to test the laws, so they are excluded from the fits.
MAX_FITTED_ARMS = 1024


@dataclass(frozen=True)
class Law:
    """A straight line fitted to log value against log size. Its residuals give the intervals.

    A fit to two points has no intervals.
    """

    sizes: tuple[int, ...]
    slope: float
    intercept: float
    scatter: float

    @classmethod
    def fit(cls, sizes: Sequence[int], values: Sequence[float]) -> "Law":
        """Fit a law to two or more points."""
        x, y = np.log(sizes), np.log(values)
        slope, intercept = np.polyfit(x, y, 1)
        squares = np.sum((y - slope * x - intercept) ** 2)
        return cls(tuple(sizes), slope, intercept, np.sqrt(squares / max(len(x) - 2, 1)))

    def _with_interval(self, value: float, variance: float) -> Estimate:
        """Add a 95% interval to `value`. `variance` is in units of the residual variance."""
        if len(self.sizes) < 3:
            return value, None, None
        half_width = stdtrit(len(self.sizes) - 2, 0.975) * self.scatter * np.sqrt(variance)
        return value, value - half_width, value + half_width

    def _at(self, arms: int, extra_variance: float) -> Estimate:
        x = np.log(self.sizes)
        variance = extra_variance + (1 + (np.log(arms) - x.mean()) ** 2 / x.var()) / len(x)
        logs = self._with_interval(self.intercept + self.slope * np.log(arms), variance)
        low, high = (None if end is None else float(np.exp(end)) for end in logs[1:])
        return float(np.exp(logs[0])), low, high

    @property
    def exponent(self) -> Estimate:
        """The exponent b, with its 95% confidence interval."""
        return self._with_interval(
            self.slope, 1 / (len(self.sizes) * float(np.log(self.sizes).var()))
        )

    @property
    def prefactor(self) -> Estimate:
        """The prefactor a, with its 95% confidence interval."""
        return self._at(1, 0)

    def predict(self, arms: int) -> Estimate:
        """Return the predicted value at this size, with its 95% prediction interval."""
        return self._at(arms, 1)


def fit_laws(points: pl.DataFrame) -> dict[tuple[str, str], Law]:
    """Fit a law to `n95` and to `regret` for each policy that has at least two usable points.

    The result is keyed by policy and metric. The regret law excludes any size that had not reached
    N95 when its regret was read. Such a regret was still growing, so it reflects the number of
    plays more than the policy.
    """
    usable = {
        "n95": pl.col("n95").is_not_null(),
        "regret": (pl.col("n95") <= pl.col("regret_play")) & (pl.col("regret") > 0),
    }
    laws = {}
    for policy in points["policy"].unique(maintain_order=True):
        for metric, wanted in usable.items():
            fitted = points.filter(wanted, pl.col("arms") <= MAX_FITTED_ARMS, policy=policy)
            if len(fitted) >= 2:
                laws[policy, metric] = Law.fit(fitted["arms"].to_list(), fitted[metric].to_list())
    return laws
