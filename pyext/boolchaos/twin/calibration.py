"""Fit the readout's two time constants to a measured pulse rate and bandwidth."""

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

# A fit succeeds if its relative error is at most TOLERANCE, but it aims for _TARGET_ERROR.
TOLERANCE = 0.02
_TARGET_ERROR = 0.002
_MAX_ITERATIONS = 8
# The first guess depends only on the targets, so the result is independent of the settings that it
# replaces. These are typical values of readout_lag × rate and of output_lag × bandwidth.
_FIRST_GUESS = (0.1, 0.1)
# The finite-difference step and the maximum Newton step, in the natural log of a time constant.
_DIFFERENCE_STEP, _MAX_NEWTON_STEP = 0.1, 0.7
# Each measurement uses about this many pulses per node, from at most this many nodes.
_PULSES_PER_NODE, _MAX_NODES = 2500, 288
_CODES_PER_SWING = 200
_MAX_SAMPLES_PER_PULSE = 2000

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Calibration:
    """Fitted settings, with the mean pulse `rate` (per second) and `bandwidth` (Hz) they give.

    `relative_error` is the larger of the two relative differences from the targets.
    """

    settings: TwinSettings
    rate: float
    bandwidth: float
    relative_error: float


def measure(
    edges: Edges, settings: TwinSettings, sample_rate: float, seed: int
) -> tuple[float, float]:
    """Return the mean pulse rate and bandwidth of evenly spaced nodes, from 8-bit waveforms."""
    gain = (settings.high_level - settings.low_level) / _CODES_PER_SWING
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
        if pulses and (bandwidth_hz := bandwidth(codes, 1 / sample_rate)):
            found.append((pulses / edges.duration, bandwidth_hz))
    if not found:
        raise InputError(
            "no node has both pulses and a measurable bandwidth: the lattice is at rest or "
            "periodic, or the sample rate is too low"
        )
    rate, bandwidth_hz = np.mean(found, axis=0).tolist()
    return rate, bandwidth_hz


def _with_time_constants(settings: TwinSettings, readout: float, output: float) -> TwinSettings:
    """Return `settings` with new readout and output time constants.

    They are rounded to three digits, so that the printed values are exactly those that were tried.
    """
    time_constants = {"readout_lag": float(f"{readout:.3g}"), "output_lag": float(f"{output:.3g}")}
    try:
        return TwinSettings.model_validate(settings.model_dump() | time_constants)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(
            f"these targets need twin.readout_lag near {readout:.3g} s and twin.output_lag "
            f"near {output:.3g} s, which conflict with the other twin settings: {cause}"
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
    """Find the `readout_lag` and `output_lag` that best match `rate` and `bandwidth`.

    The fit uses Newton's method on logarithms. The readout does not affect the lattice, so every
    trial uses the same lattice run. Variation between runs therefore cannot hide the differences
    between trials.
    """
    if settings.delays == "routed":
        raise InputError("twin.delays is routed, so the readout is fixed and cannot be calibrated")
    if not settings.readout_stages:
        raise InputError("twin.readout_stages is 0, so there is no readout time constant to fit")
    for name, value in (("rate", rate), ("bandwidth", bandwidth)):
        minimum, maximum = sample_rate / _MAX_SAMPLES_PER_PULSE, sample_rate / 2
        if not minimum <= value <= maximum:
            raise InputError(
                f"{name} is {value:g}, but {sample_rate:g} samples per second can only measure "
                f"{minimum:g} to {maximum:g}; give the value per second, as in 470e6"
            )

    @lru_cache(maxsize=1)
    def run(readout_lag: float) -> Edges:
        chain = settings.model_copy(update={"readout_lag": readout_lag})
        return simulate(network, chain, _PULSES_PER_NODE / rate, seed, threads=threads)

    def attempt(readout: float, output: float) -> Calibration:
        trial = _with_time_constants(settings, readout, output)
        trial_rate, trial_bandwidth = measure(run(trial.readout_lag), trial, sample_rate, seed)
        _log.log(NOTICE, "trying: %.1f MS/s, %.1f MHz", trial_rate / 1e6, trial_bandwidth / 1e6)
        error = max(abs(trial_rate / rate - 1), abs(trial_bandwidth / bandwidth - 1))
        return Calibration(trial, trial_rate, trial_bandwidth, error)

    tried = [attempt(_FIRST_GUESS[0] / rate, _FIRST_GUESS[1] / bandwidth)]
    while len(tried) <= _MAX_ITERATIONS and tried[-1].relative_error > _TARGET_ERROR:
        last = tried[-1]
        time_constants = np.array([last.settings.readout_lag, last.settings.output_lag])
        try:
            # Vary the output first, because that reuses the cached simulation.
            output_varied = attempt(*time_constants * np.exp((0, _DIFFERENCE_STEP)))
            readout_varied = attempt(*time_constants * np.exp((_DIFFERENCE_STEP, 0)))
            varied = np.log([[fit.rate, fit.bandwidth] for fit in (readout_varied, output_varied)])
            current = np.log([last.rate, last.bandwidth])
            jacobian = (varied - current).T / _DIFFERENCE_STEP
            step = np.linalg.lstsq(jacobian, np.log([rate, bandwidth]) - current, rcond=None)[0]
            step = step.clip(-_MAX_NEWTON_STEP, _MAX_NEWTON_STEP)
            tried.append(attempt(*time_constants * np.exp(step)))
        except InputError as error:
            _log.warning("the fit stopped early: %s", error)
            break
    return min(tried, key=lambda result: result.relative_error)
