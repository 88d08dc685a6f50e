"""Compute each node's spectrum, bandwidth and autocorrelation."""

import math
from typing import Self

import numpy as np
from pydantic import BaseModel

from boolchaos.analysis.series import value_range
from boolchaos.analysis.settings import SpectrumSettings
from boolchaos.analysis.spectra import adaptive_spectrum
from boolchaos.core.arguments import as_series
from boolchaos.core.storage import Record
from boolchaos.core.wording import TimeUnit, time_base
from boolchaos.waveforms.waveform import Waveform

_POINTS_PER_DECADE = 20
_LAG_STEPS = 64


class NodeSpectrum(BaseModel, frozen=True):
    """One node's smoothed spectrum and autocorrelation.

    `density` (V²/Hz) has one value per `frequency`, and `autocorrelation` has one per `lag`. They
    are empty for a constant or very short trace. `correlation_time` is the lag at which the
    autocorrelation falls to 1/e.
    """

    node: int
    time_unit: TimeUnit
    bandwidth: float | None = None
    correlation_time: float | None = None
    frequency: tuple[float, ...] = ()
    density: tuple[float, ...] = ()
    lag: tuple[float, ...] = ()
    autocorrelation: tuple[float, ...] = ()

    @classmethod
    def of(cls, node: int, waveform: Waveform, settings: SpectrumSettings) -> Self:
        """Analyse one trace."""
        waveform = waveform.sampled()
        dt, unit = time_base(waveform.dt)
        frames = [as_series(frame, f"node {node}") for frame in waveform.frames]
        levels = {level for frame in frames for level in value_range(frame, f"node {node}") or ()}
        spectrum = adaptive_spectrum(frames, dt, settings) if len(levels) > 1 else None
        if spectrum is None or not spectrum.density.any():
            return cls(node=node, time_unit=unit)
        # Use a fixed grid of frequencies, so that nodes with different sample rates share it.
        lowest, highest = _POINTS_PER_DECADE * np.log10(spectrum.frequencies[[1, -1]])
        frequency = 10 ** (np.arange(math.ceil(lowest), highest) / _POINTS_PER_DECADE)
        density = np.interp(frequency, spectrum.frequencies, spectrum.smoothed())
        correlation = spectrum.autocorrelation()
        below = int(np.argmax(correlation < 1 / math.e))
        correlation_time = None
        if below:
            around = [below, below - 1]
            correlation_time = dt * np.interp(1 / math.e, correlation[around], around)
        lags = np.arange(0, len(correlation), max(1, len(correlation) // _LAG_STEPS))
        return cls(
            node=node,
            time_unit=unit,
            bandwidth=spectrum.bandwidth(),
            correlation_time=correlation_time,
            frequency=frequency.tolist(),
            density=(density * waveform.gain**2).tolist(),
            lag=(lags * dt).tolist(),
            autocorrelation=correlation[lags].tolist(),
        )


class SpectraShard(Record):
    """The spectra of the nodes in one shard."""

    nodes: tuple[NodeSpectrum, ...]
