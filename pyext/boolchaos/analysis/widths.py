"""Rates, moments and histograms of a train's pulse widths."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.analysis.trains import PulseTrain
from boolchaos.core.wording import time_base


class Histogram(NamedTuple):
    """Counts of high and of low pulses between `edges`, which are in samples."""

    edges: NDArray[np.float64]
    high: NDArray[np.intp]
    low: NDArray[np.intp]


def pulse_rate(train: PulseTrain) -> float:
    """Whole pulses, high and low, in a second of the record; in a sample, if it has no dt."""
    return len(train.widths) / (train.samples * time_base(train.dt)[0])


def counting_noise(train: PulseTrain) -> float:
    """The error of `pulse_rate` that comes from the record's finite length, in the same unit.

    It is half the difference between the rates of the record's halves. One train's is as noisy as
    the error itself; the root mean square over many is the error's standard deviation.
    """
    crossings = np.cumsum(np.append(train.frames[0].start, train.widths.astype(np.float64)))
    early = int(np.searchsorted(crossings, train.samples / 2))
    difference = abs(2 * early - len(crossings)) if len(train.widths) else 0
    return difference / (train.samples * time_base(train.dt)[0])


def skewness(values: NDArray[np.float64]) -> float | None:
    """The third standardised moment, or None if the values do not vary."""
    if len(values) == 0 or values.min() == values.max():
        return None
    centred = values - values.mean()
    squares = centred * centred
    return float(np.mean(squares * centred) / np.mean(squares) ** 1.5)


def _histogram(train: PulseTrain, edges: NDArray[Any]) -> Histogram:
    # Whole widths would fall unevenly into bins whose edges are not halfway between them.
    if train.widths.dtype.kind != "f":
        edges = np.unique(np.ceil(edges)) - 0.5
    both, high = (np.histogram(part, edges)[0] for part in (train.widths, train.widths[train.high]))
    return Histogram(edges, high, both - high)


def linear_histogram(train: PulseTrain, bins: int) -> Histogram:
    """At most `bins` equal bins. They leave out the odd pulse that is far longer than the rest."""
    longest = float(min(train.widths.max(), 2 * np.quantile(train.widths, 0.999)))
    step = longest * 1.001 / bins if train.widths.dtype.kind == "f" else math.ceil(longest / bins)
    start = 0 if train.widths.dtype.kind == "f" else 1
    return _histogram(train, start + step * np.arange((longest - start) // step + 2))


def log_histogram(train: PulseTrain, per_octave: int) -> Histogram:
    """About `per_octave` bins to each doubling of width, with edges that all trains share."""
    shortest, longest = (per_octave * math.log2(end(train.widths)) for end in (np.min, np.max))
    steps = np.arange(math.floor(shortest), math.floor(longest) + 2)
    return _histogram(train, 2 ** (steps / per_octave))
