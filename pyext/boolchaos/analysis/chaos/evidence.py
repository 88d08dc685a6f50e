"""Apply the three tests for chaos to a two-level waveform and to its surrogates."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.analysis.chaos.dimension import CorrelationDimension, correlation_dimension
from boolchaos.analysis.chaos.surrogates import shuffled_pulses
from boolchaos.analysis.chaos.titration import Titration, noise_titration
from boolchaos.analysis.chaos.zero_one import ZeroOne, zero_one_k, zero_one_test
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


class Values(NamedTuple):
    """The three numbers that the paper reports for a node."""

    noise_limit: float
    dimension: float | None
    k: float


@dataclass(frozen=True)
class Evidence:
    """The test results for a signal, for its surrogates, and for the signals of other nodes.

    Each series consists of every `stride`-th sample of a segment with `pulses` pulses. `limits`
    gives the signal's noise limit at several strides, because that test depends most on the stride.
    """

    signal: Outcome
    surrogates: tuple[Outcome, ...]
    others: dict[int, Values]
    stride: int
    pulses: int
    limits: dict[int, float]


class _Excerpt(NamedTuple):
    """The part of a waveform that is tested. Its pulses start at the indices `cuts`."""

    volts: Series
    cuts: NDArray[np.intp]
    stride: int


def _excerpt(
    waveform: Waveform, pulses: PulseSettings, points: int, points_per_pulse: float
) -> _Excerpt:
    """Return the start of the frame with the most pulses. Raise InputError if it is too short."""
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
    return _Excerpt(codes.astype(np.float64) * waveform.gain + waveform.offset, cuts, stride)


def _test(series: Series, seed: int, threads: int, delay: int | None = None) -> Outcome:
    series = series.copy()
    return Outcome(
        series,
        noise_titration(series, seed=seed),
        correlation_dimension(series, delay=delay, seed=seed, threads=threads),
        zero_one_test(series, seed=seed),
    )


def _values(series: Series, seed: int, threads: int) -> Values:
    return Values(
        noise_titration(series, seed=seed).noise_limit,
        correlation_dimension(series, seed=seed, threads=threads).dimension,
        zero_one_k(series, seed),
    )


def gather_evidence(
    waveform: Waveform,
    pulses: PulseSettings,
    *,
    points: int,
    points_per_pulse: float,
    surrogates: int,
    seed: int,
    others: Iterable[tuple[int, Waveform]] = (),
    threads: int = 1,
) -> Evidence:
    """Test a waveform, its surrogates, and those of `others` that have enough pulses.

    `others` are pairs of a node and its waveform. Raise InputError if `waveform` has too few
    pulses.
    """
    volts, cuts, stride = _excerpt(waveform, pulses, points, points_per_pulse)
    test_seed = derive(seed, "chaos tests")
    signal = _test(volts[::stride], test_seed, threads)
    reordered = shuffled_pulses(volts, cuts, np.random.default_rng(derive(seed, "surrogates")))
    surrogate_outcomes = tuple(
        _test(next(reordered)[::stride], test_seed, threads, signal.correlation.delay)
        for _ in track(range(surrogates), "testing surrogates")
    )
    other_values = {}
    for node, other in others:
        with suppress(InputError):  # this waveform has too few pulses
            excerpt = _excerpt(other, pulses, points, points_per_pulse)
            # Each has its own seed, so that their scatter includes the tests' own randomness.
            own_seed = derive(test_seed, node)
            other_values[node] = _values(excerpt.volts[:: excerpt.stride], own_seed, threads)
    limits = {stride: signal.titration.noise_limit}
    for other_stride in {1, _COARSE_STRIDE_FACTOR * stride} - {stride}:
        with suppress(InputError):  # this stride leaves too few points
            limits[other_stride] = noise_titration(
                volts[::other_stride], seed=test_seed
            ).noise_limit
    return Evidence(
        signal=signal,
        surrogates=surrogate_outcomes,
        others=other_values,
        stride=stride,
        pulses=len(cuts) - 1,
        limits=dict(sorted(limits.items())),
    )


def is_outside_surrogates(signal: float | None, surrogates: Sequence[float | None]) -> bool:
    """Return whether the signal's value is outside the range of the surrogates' values.

    None means that a slope has no plateau, and ranks above every number.
    """
    signal_value, *surrogate_values = (
        np.inf if value is None else value for value in (signal, *surrogates)
    )
    return bool(signal_value < min(surrogate_values) or signal_value > max(surrogate_values))
