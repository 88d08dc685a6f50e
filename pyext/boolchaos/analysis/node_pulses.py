"""Compute the statistics of each node's pulses."""

import math
from typing import Any, Self

import numpy as np
from pydantic import BaseModel

from boolchaos.analysis.dependence import has_nmi, lag_nmi
from boolchaos.analysis.trains import PulseTrain
from boolchaos.analysis.widths import log_histogram, pulse_rate, skewness
from boolchaos.core.storage import Record
from boolchaos.core.wording import TimeUnit, time_base

_BINS_PER_OCTAVE = 4


class NodePulses(BaseModel, frozen=True):
    """The statistics of one train. A field is None or empty if there are too few pulses for it.

    `high` and `low` are histograms of the widths, with the bin edges `edges`. `nmi` and `shuffled`
    start at lag 1.
    """

    node: int
    time_unit: TimeUnit
    threshold: float
    pulses: int
    rate: float
    mean_width: float | None = None
    mean_high_width: float | None = None
    mean_low_width: float | None = None
    log_width_spread: float | None = None
    skew: float | None = None
    log_skew: float | None = None
    edges: tuple[float, ...] = ()
    high: tuple[int, ...] = ()
    low: tuple[int, ...] = ()
    nmi: tuple[float | None, ...] = ()
    shuffled: tuple[float | None, ...] = ()

    @classmethod
    def of(cls, train: PulseTrain, lags: int, bins: int, seed: int) -> Self:
        """Analyse one train."""
        dt, unit = time_base(train.dt)
        statistics: dict[str, Any] = {}
        if len(train.widths):
            widths = train.widths.astype(np.float64) * dt
            logs, high = train.log_widths(), train.high
            histogram = log_histogram(train, _BINS_PER_OCTAVE)
            statistics |= {
                "mean_width": widths.mean(),
                "mean_high_width": widths[high].mean() if high.any() else None,
                "mean_low_width": None if high.all() else widths[~high].mean(),
                "log_width_spread": logs.std(),
                "skew": skewness(widths),
                "log_skew": skewness(logs),
                "edges": (histogram.edges * dt).tolist(),
                "high": histogram.high.tolist(),
                "low": histogram.low.tolist(),
            }
        if has_nmi(train):
            curves = lag_nmi(train, lags, bins, seed)
            statistics["nmi"], statistics["shuffled"] = (
                [None if math.isnan(value) else value for value in curve.tolist()]
                for curve in curves
            )
        return cls(
            node=train.node,
            time_unit=unit,
            threshold=train.threshold,
            pulses=len(train.widths),
            rate=pulse_rate(train),
            **statistics,
        )


class PulsesShard(Record):
    """The pulse statistics of the nodes in one shard."""

    nodes: tuple[NodePulses, ...]
