"""The three tests on a two-level waveform, and on surrogates that have its pulses reordered."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from boolchaos.analysis.chaos.dimension import CorrelationDimension, correlation_dimension
from boolchaos.analysis.chaos.series import Series
from boolchaos.analysis.chaos.surrogates import shuffled_pulses
from boolchaos.analysis.chaos.titration import Titration, noise_titration
from boolchaos.analysis.chaos.zero_one import ZeroOne, zero_one_test
from boolchaos.analysis.pulses import extract
from boolchaos.analysis.settings import PulseSettings
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError
from boolchaos.waveforms.waveform import Waveform

_MIN_PULSES = 20
_COARSER = 4


class Outcome(NamedTuple):
    """One series, in volts, and what each test made of it."""

    series: Series
    titration: Titration
    correlation: CorrelationDimension
    zero_one: ZeroOne


@dataclass(frozen=True)
class Evidence:
    """Each series is every `stride`-th sample of a stretch of `pulses` pulses.

    `limits` are the signal's noise limits by stride, since that test depends on it most.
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
    """Test the start of the frame with the most pulses. Raises InputError if it is too short."""
    found = extract(waveform, pulses.model_copy(update={"interpolate": False}))
    counts = [frame.pulses for frame in found.frames]
    frame = int(np.argmax(counts))
    widths = found.widths[sum(counts[:frame]) :][: counts[frame]].astype(np.intp)
    # Thinning by pulse width makes the results independent of the scope's sample rate.
    stride = max(1, round(widths.sum() / max(len(widths), 1) / points_per_pulse))
    cuts = np.append(0, widths.cumsum())
    cuts = cuts[cuts <= points * stride]
    if len(cuts) <= _MIN_PULSES:
        raise InputError(f"{len(cuts) - 1} pulses are too few to reorder; {_MIN_PULSES} will do")
    codes = waveform.frames[frame][found.frames[frame].start :][: cuts[-1]]
    volts = codes.astype(np.float64) * waveform.gain + waveform.offset
    draws = derive(seed, "chaos tests")

    def outcome(samples: Series, delay: int | None = None) -> Outcome:
        series = samples[::stride].copy()
        return Outcome(
            series,
            noise_titration(series, seed=draws),
            correlation_dimension(series, delay=delay, seed=draws, threads=threads),
            zero_one_test(series, seed=draws),
        )

    signal = outcome(volts)
    reordered = shuffled_pulses(volts, cuts, np.random.default_rng(derive(seed, "surrogates")))
    others = tuple(
        outcome(next(reordered), signal.correlation.delay)
        for _ in track(range(surrogates), "testing surrogates")
    )
    limits = {stride: signal.titration.noise_limit}
    for other in {1, _COARSER * stride} - {stride}:
        with suppress(InputError):  # too few points are left
            limits[other] = noise_titration(volts[::other], seed=draws).noise_limit
    return Evidence(signal, others, stride, len(cuts) - 1, dict(sorted(limits.items())))


def stands_apart(signal: float | None, surrogates: Sequence[float | None]) -> bool:
    """Whether the signal's value is beyond all the surrogates'. No plateau ranks above any."""
    own, *others = (np.inf if value is None else value for value in (signal, *surrogates))
    return bool(own < min(others) or own > max(others))
