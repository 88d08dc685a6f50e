"""Generate surrogates: series that keep some properties of a signal and are otherwise random."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from boolchaos.analysis.series import Series


def amplitude_adjusted(values: Series, rng: np.random.Generator) -> Iterator[Series]:
    """Yield amplitude-adjusted Fourier transform (AAFT) surrogates, without end.

    Each has the same values as the series and about the same spectrum, but random phases.
    """
    order = np.argsort(values, kind="stable")
    ranked, gaussian = values[order], np.empty(len(values))
    while True:
        gaussian[order] = np.sort(rng.standard_normal(len(values)))
        spectrum = fft.rfft(gaussian)
        rotated = spectrum[1 : (len(values) + 1) // 2]  # the mean and the Nyquist term stay real
        rotated *= np.exp(2j * np.pi * rng.random(len(rotated)))
        surrogate = np.empty(len(values))
        surrogate[np.argsort(fft.irfft(spectrum, len(values)))] = ranked
        yield surrogate


def shuffled_cycles(values: Series, rng: np.random.Generator) -> Iterator[Series]:
    """Yield surrogates with whole cycles in a random order, without end.

    A cycle lasts from one wrap of the phase to the next.
    """
    spectrum = fft.rfft(values)
    spectrum[0] = 0
    phase = np.angle(fft.ifft(spectrum, len(values)))  # of the analytic signal
    cuts = np.flatnonzero(np.diff(phase) < -np.pi) + 1
    while True:
        yield _splice(values, cuts, rng.permutation(max(len(cuts) - 1, 0)))


def shuffled_pulses(
    values: Series, cuts: NDArray[np.intp], rng: np.random.Generator
) -> Iterator[Series]:
    """Yield surrogates of a two-level waveform whose pulses start at `cuts`, without end.

    High pulses are shuffled among themselves, and so are low pulses. Each pulse keeps its own
    samples, so the widths, edge shapes, levels and noise are unchanged. Only the order is random.
    """
    order = np.arange(max(len(cuts) - 1, 0))
    while True:
        rng.shuffle(order[0::2])
        rng.shuffle(order[1::2])
        yield _splice(values, cuts, order)


def _splice(values: Series, cuts: NDArray[np.intp], order: NDArray[np.intp]) -> Series:
    """Rearrange the pieces between `cuts` in `order`. Values outside the cuts do not move."""
    spliced = values.copy()
    if len(order):
        lengths = np.diff(cuts)[order]
        shifts = cuts[order] - (cuts[0] + lengths.cumsum() - lengths)
        inside = np.arange(cuts[0], cuts[-1])
        spliced[inside] = values[inside + np.repeat(shifts, lengths)]
    return spliced
