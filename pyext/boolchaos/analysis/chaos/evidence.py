"""Apply the three tests for chaos to a two-level waveform and to its surrogates."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from boolchaos.analysis.chaos.dimension import CorrelationDimension, correlation_dimension
from boolchaos.analysis.chaos.surrogates import shuffled_pulses
from boolchaos.analysis.chaos.titration import Titration, noise_titration
from boolchaos.analysis.chaos.zero_one import ZeroOne, zero_one_test
from boolchaos.analysis.pulses import extract
from boolchaos.analysis.series import Series
from boolchaos.analysis.settings import PulseSettings
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError
from boolchaos.waveforms.waveform import Waveform

_MIN_PULSES = 20
_COARSE_STRIDE_FACTOR = 4


class Outcome(NamedTuple):
    """One series, in volts, and the result of each test on it."""

    series: Series
    titration: Titration
    correlation: CorrelationDimension
    zero_one: ZeroOne


@dataclass(frozen=True)
class Evidence:
    """The test results for a signal and its surrogates.

    Each series consists of every `stride`-th sample of a segment with `pulses` pulses. `limits`
    gives the signal's noise limit at several strides, because that test depends most on the stride.
    """

    signal: Outcome
    surrogates: tuple[Outcome, ...]
    stride: int
    pulses: int
    limits: dict[int, float]


def gather_evidence(
    waveform: Waveform,
    pulses: PulseSettings,
    *,
    points: int,
    points_per_pulse: float,
    surrogates: int,
    seed: int,
    threads: int = 1,
) -> Evidence:
    """Test the start of the frame with the most pulses. Raise InputError if it is too short."""
    waveform = waveform.sampled()
    extracted = extract(waveform, pulses.model_copy(update={"interpolate": False}))
    counts = [frame.pulses for frame in extracted.frames]
    frame = int(np.argmax(counts))
    widths = extracted.widths[sum(counts[:frame]) :][: counts[frame]].astype(np.intp)
    # Downsampling by pulse width makes the results independent of the scope's sample rate.
    stride = max(1, round(widths.sum() / max(len(widths), 1) / points_per_pulse))
    cuts = np.append(0, widths.cumsum())
    cuts = cuts[cuts <= points * stride]
    if len(cuts) <= _MIN_PULSES:
        raise InputError(
            f"{len(cuts) - 1} pulses are too few to shuffle; at least {_MIN_PULSES} are needed"
        )
    codes = waveform.frames[frame][extracted.frames[frame].start :][: cuts[-1]]
    volts = codes.astype(np.float64) * waveform.gain + waveform.offset
    test_seed = derive(seed, "chaos tests")

    def outcome(samples: Series, delay: int | None = None) -> Outcome:
        series = samples[::stride].copy()
        return Outcome(
            series,
            noise_titration(series, seed=test_seed),
            correlation_dimension(series, delay=delay, seed=test_seed, threads=threads),
            zero_one_test(series, seed=test_seed),
        )

    signal = outcome(volts)
    reordered = shuffled_pulses(volts, cuts, np.random.default_rng(derive(seed, "surrogates")))
    surrogate_outcomes = tuple(
        outcome(next(reordered), signal.correlation.delay)
        for _ in track(range(surrogates), "testing surrogates")
    )
    limits = {stride: signal.titration.noise_limit}
    for other_stride in {1, _COARSE_STRIDE_FACTOR * stride} - {stride}:
        with suppress(InputError):  # this stride leaves too few points
            limits[other_stride] = noise_titration(
                volts[::other_stride], seed=test_seed
            ).noise_limit
    return Evidence(signal, surrogate_outcomes, stride, len(cuts) - 1, dict(sorted(limits.items())))


def is_outside_surrogates(signal: float | None, surrogates: Sequence[float | None]) -> bool:
    """Return whether the signal's value is outside the range of the surrogates' values.

    None means that a slope has no plateau, and ranks above every number.
    """
    signal_value, *surrogate_values = (
        np.inf if value is None else value for value in (signal, *surrogates)
    )
    return bool(signal_value < min(surrogate_values) or signal_value > max(surrogate_values))
