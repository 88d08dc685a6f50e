"""Fit the readout's two lags to a measured pulse rate and bandwidth."""

import logging
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pydantic import ValidationError

from boolchaos.analysis.pulses import pulse_widths
from boolchaos.analysis.spectra import bandwidth
from boolchaos.core.progress import NOTICE
from boolchaos.errors import InputError
from boolchaos.lattice.network import Network
from boolchaos.twin.edges import Edges
from boolchaos.twin.render import render
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate

# Targets count as reached within this share.
TOLERANCE = 0.02
_AIM = 0.002
_MAX_ROUNDS = 8
# The fit starts from the targets alone, so that its result owes nothing to the settings it
# replaces. These are a lag times the rate, and times the bandwidth, in a typical chain.
_FIRST_GUESS = (0.1, 0.1)
# In natural logs of a lag: the step that measures a slope, and the longest move.
_PROBE, _LONGEST_MOVE = 0.1, 0.7
# A measurement takes this many pulses a node from this many nodes.
_PULSES, _MAX_NODES = 2500, 288
_CODES_IN_SWING = 200
_MAX_SAMPLES_IN_PULSE = 2000

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Calibration:
    """Settings, and the mean pulse `rate` (a second) and `bandwidth` (Hz) that they give.

    `miss` is the larger of the two relative differences from the targets.
    """

    settings: TwinSettings
    rate: float
    bandwidth: float
    miss: float


def measure(
    edges: Edges, settings: TwinSettings, sample_rate: float, seed: int
) -> tuple[float, float]:
    """Mean pulse rate and bandwidth of evenly spaced nodes, from their 8-bit waveforms."""
    gain = (settings.high_level - settings.low_level) / _CODES_IN_SWING
    offset = (settings.high_level + settings.low_level) / 2
    found = []
    for node in np.linspace(0, edges.nodes - 1, min(edges.nodes, _MAX_NODES), dtype=int).tolist():
        codes = render(
            edges,
            node,
            settings,
            sample_rate=sample_rate,
            samples=round(edges.duration * sample_rate),
            gain=gain,
            offset=offset,
            dtype=np.int8,
            seed=seed,
        )
        half_maximum = (int(codes.max()) - offset / gain) / 2
        pulses = len(pulse_widths(codes, 1 / sample_rate, half_maximum))
        if pulses and (hertz := bandwidth(codes, 1 / sample_rate)):
            found.append((pulses / edges.duration, hertz))
    if not found:
        raise InputError(
            "no node gives pulses with a bandwidth: the lattice is at rest or periodic, or the "
            "sample rate is too low"
        )
    rate, hertz = np.mean(found, axis=0).tolist()
    return rate, hertz


def _with_lags(settings: TwinSettings, readout: float, output: float) -> TwinSettings:
    """Lags keep three digits, so that the printed lines give just what was measured."""
    lags = {"readout_lag": float(f"{readout:.3g}"), "output_lag": float(f"{output:.3g}")}
    try:
        return TwinSettings.model_validate(settings.model_dump() | lags)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(
            f"these targets call for twin.readout_lag near {readout:.3g} s and twin.output_lag "
            f"near {output:.3g} s, which the other twin settings rule out: {cause}"
        ) from None


def calibrate(
    network: Network,
    settings: TwinSettings,
    seed: int,
    *,
    rate: float,
    bandwidth: float,
    sample_rate: float,
    threads: int | None = None,
) -> Calibration:
    """The `readout_lag` and `output_lag` that come nearest to `rate` and `bandwidth`.

    This is Newton's method on logarithms. The readout feeds nothing back, so every trial sees
    the same lattice run, and differences between trials are not lost in its scatter.
    """
    if not settings.readout_stages:
        raise InputError("twin.readout_stages is 0, so there is no readout lag to fit")
    for name, value in (("rate", rate), ("bandwidth", bandwidth)):
        least, most = sample_rate / _MAX_SAMPLES_IN_PULSE, sample_rate / 2
        if not least <= value <= most:
            raise InputError(
                f"{name} is {value:g}, but {sample_rate:g} samples a second can measure "
                f"{least:g} to {most:g}; the unit is one a second, as in 470e6"
            )

    @lru_cache(maxsize=1)
    def run(readout_lag: float) -> Edges:
        chain = settings.model_copy(update={"readout_lag": readout_lag})
        return simulate(network, chain, _PULSES / rate, seed, threads=threads)

    def attempt(readout: float, output: float) -> Calibration:
        trial = _with_lags(settings, readout, output)
        got = measure(run(trial.readout_lag), trial, sample_rate, seed)
        _log.log(NOTICE, "trying: %.1f MS/s, %.1f MHz", got[0] / 1e6, got[1] / 1e6)
        return Calibration(trial, *got, max(abs(got[0] / rate - 1), abs(got[1] / bandwidth - 1)))

    tried = [attempt(_FIRST_GUESS[0] / rate, _FIRST_GUESS[1] / bandwidth)]
    while len(tried) <= _MAX_ROUNDS and tried[-1].miss > _AIM:
        last = tried[-1]
        lags = np.array([last.settings.readout_lag, last.settings.output_lag])
        try:
            # The output lag first, since it needs no new simulation.
            probes = [attempt(*lags * np.exp(step)) for step in ((0, _PROBE), (_PROBE, 0))][::-1]
            here = np.log([last.rate, last.bandwidth])
            slopes = (np.log([[p.rate, p.bandwidth] for p in probes]) - here).T / _PROBE
            move = np.linalg.lstsq(slopes, np.log([rate, bandwidth]) - here, rcond=None)[0]
            tried.append(attempt(*lags * np.exp(move.clip(-_LONGEST_MOVE, _LONGEST_MOVE))))
        except InputError as error:
            _log.warning("the fit stopped early: %s", error)
            break
    return min(tried, key=lambda result: result.miss)
