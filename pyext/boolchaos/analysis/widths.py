"""Compute rates, moments and histograms of a train's pulse widths."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.analysis.trains import PulseTrain
from boolchaos.core.wording import time_base


class Histogram(NamedTuple):
    """The counts of high and low pulses in each bin. The bin `edges` are in samples."""

    edges: NDArray[np.float64]
    high: NDArray[np.intp]
    low: NDArray[np.intp]


def pulse_rate(train: PulseTrain) -> float:
    """Return the complete pulses, high and low, per second (per sample without a time base)."""
    return len(train.widths) / (train.samples * time_base(train.dt)[0])


def counting_noise(train: PulseTrain) -> float:
    """Estimate the error of `pulse_rate` that is caused by the record's finite length.

    The estimate is half the difference between the rates in the two halves of the record, in the
    unit of the rate. For one train it is as noisy as the error itself. Its root mean square over
    many trains is the standard deviation of the error.
    """
    crossings = np.cumsum(np.append(train.frames[0].start, train.widths.astype(np.float64)))
    in_first_half = int(np.searchsorted(crossings, train.samples / 2))
    difference = abs(2 * in_first_half - len(crossings)) if len(train.widths) else 0
    return difference / (train.samples * time_base(train.dt)[0])


def skewness(values: NDArray[np.float64]) -> float | None:
    """Return the third standardised moment, or None if the values do not vary."""
    if len(values) == 0 or values.min() == values.max():
        return None
    centred = values - values.mean()
    squares = centred * centred
    return float(np.mean(squares * centred) / np.mean(squares) ** 1.5)


def _count(widths: NDArray[Any], edges: NDArray[Any]) -> NDArray[np.intp]:
    if widths.dtype != np.uint16:
        return np.histogram(widths, edges)[0]
    # `histogram` sorts its values, so it is given each width only once.
    counts = np.bincount(widths)
    return np.histogram(np.arange(len(counts)), edges, weights=counts)[0]


def _histogram(train: PulseTrain, edges: NDArray[Any]) -> Histogram:
    # Integer widths fill the bins unevenly unless each edge lies halfway between two integers.
    if train.widths.dtype.kind != "f":
        edges = np.unique(np.ceil(edges)) - 0.5
    both, high = (_count(part, edges) for part in (train.widths, train.widths[train.high]))
    return Histogram(edges, high, both - high)


def linear_histogram(train: PulseTrain, bins: int) -> Histogram:
    """Count the widths in at most `bins` equal-width bins, leaving out rare, very long pulses."""
    longest = float(min(train.widths.max(), 2 * np.quantile(train.widths, 0.999)))
    step: float
    if train.widths.dtype.kind == "f":
        start, step = 0, longest * 1.001 / bins
    else:
        start, step = 1, math.ceil(longest / bins)
    return _histogram(train, start + step * np.arange((longest - start) // step + 2))


def log_histogram(train: PulseTrain, per_octave: int) -> Histogram:
    """Count the widths in about `per_octave` bins per octave. All trains use the same edges."""
    shortest = per_octave * math.log2(train.widths.min())
    longest = per_octave * math.log2(train.widths.max())
    steps = np.arange(math.floor(shortest), math.floor(longest) + 2)
    return _histogram(train, 2 ** (steps / per_octave))
