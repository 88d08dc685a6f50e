"""Give a value its 95% interval. docs/claims.md explains each rule."""

import math
from statistics import NormalDist

import numpy as np
from scipy.special import stdtrit

from boolchaos.analysis.series import Series
from boolchaos.core.source import Source
from boolchaos.core.wording import counted
from boolchaos.findings.model import Finding

Interval = tuple[float, float]

_UPPER = 0.975
_MIN_FOR_SPREAD = 5  # Bonett's interval is not defined for fewer values.
_TAIL = 20  # The largest values that estimate the scatter of a maximum.


def _half_width(values: Series) -> float:
    return float(stdtrit(len(values) - 1, _UPPER) * values.std(ddof=1))


def mean_interval(values: Series) -> Interval:
    """Return Student's interval for the mean of two or more independent values."""
    mean, error = float(values.mean()), _half_width(values) / math.sqrt(len(values))
    return mean - error, mean + error


def prediction_interval(values: Series) -> Interval:
    """Return the range in which one more value like these falls 95% of the time."""
    mean, error = float(values.mean()), _half_width(values) * math.sqrt(1 + 1 / len(values))
    return mean - error, mean + error


def spread_interval(values: Series) -> Interval:
    """Return Bonett's (2006) interval for a standard deviation, which allows for heavy tails."""
    count, z = len(values), NormalDist().inv_cdf(_UPPER)
    if values.min() == values.max():
        return 0.0, 0.0
    trimmed = int(count / (2 * math.sqrt(count - 4)))
    centre = np.sort(values)[trimmed : count - trimmed].mean()
    kurtosis = np.mean((values - centre) ** 4) / values.var() ** 2
    correction = count / (count - z)
    log_error = correction * math.sqrt((kurtosis - (count - 3) / count) / (count - 1))
    spread = math.sqrt(correction * values.var(ddof=1))
    factor = math.exp(z * log_error / 2)
    return min(spread / factor, float(values.std())), spread * factor


def maximum_interval(values: Series) -> Interval:
    """Return an interval for the median, over repeated experiments, of the maximum of `values`.

    A maximum of many values follows Gumbel's law. Its scale is the mean excess of the largest
    values over the next one (Weissman 1978).
    """
    largest = np.sort(values)[-_TAIL - 1 :]
    scale = float(np.mean(largest[1:] - largest[0]))
    above, median, below = (-math.log(-math.log(level)) for level in (_UPPER, 0.5, 1 - _UPPER))
    return largest[-1] - (above - median) * scale, largest[-1] + (median - below) * scale


def mean_over_nodes(values: Series, source: Source) -> Finding:
    """Return the mean of one value per node."""
    if len(values) < 2:
        note = "one node gives no interval"
        return Finding(value=values.mean(), source=source, note=note, inconclusive=True)
    low, high = mean_interval(values)
    note = counted(len(values), "node")
    return Finding(value=values.mean(), low=max(low, 0), high=high, source=source, note=note)


def spread_over_nodes(values: Series, source: Source) -> Finding:
    """Return the population standard deviation of one value per node."""
    nodes = counted(len(values), "node")
    if len(values) < 2:
        return Finding(value=None, source=source, note=nodes)
    if len(values) < _MIN_FOR_SPREAD:
        note = f"{nodes} give no interval"
        return Finding(value=values.std(), source=source, note=note, inconclusive=True)
    low, high = spread_interval(values)
    return Finding(value=values.std(), low=low, high=high, source=source, note=nodes)


def maximum_nmi(nmi: Series, floor: Series, expected: int, note: str, source: Source) -> Finding:
    """Return the maximum of `nmi`, which has one value per node or pair, as does its `floor`.

    The true NMI lies between the estimate and its excess over the floor, so the interval covers
    both. `expected` is the number of values that the claim is about. If more than half of them are
    missing, their maximum could have any value.
    """
    note = f"shuffled floor {floor.max():.4f}; {note}"
    if len(nmi) > _TAIL:
        (low, high), (_, floor_high) = maximum_interval(nmi), maximum_interval(floor)
        low, high = low - floor_high, max(high, floor.max())
    else:
        # There are too few values to estimate the scatter, but it is smaller than the floor.
        low, high = nmi.max() - 2 * floor.max(), 1
    if 2 * len(nmi) < expected:
        high, note = 1, f"{note}; too few comparisons to confirm the paper's bound"
    return Finding(value=nmi.max(), low=max(low, 0), high=min(high, 1), source=source, note=note)
