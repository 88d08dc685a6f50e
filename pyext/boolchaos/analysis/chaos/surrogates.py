"""Surrogates: series that keep some of a signal's properties and are random in the rest."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from boolchaos.analysis.chaos.series import Series


def amplitude_adjusted(values: Series, random: np.random.Generator) -> Iterator[Series]:
    """Endless AAFT surrogates: the same values, with about the same spectrum and random phases."""
    order = np.argsort(values, kind="stable")
    ranked, gaussian = values[order], np.empty(len(values))
    while True:
        gaussian[order] = np.sort(random.standard_normal(len(values)))
        spectrum = np.fft.rfft(gaussian)
        turned = spectrum[1 : (len(values) + 1) // 2]  # the mean and the Nyquist term stay real
        turned *= np.exp(2j * np.pi * random.random(len(turned)))
        surrogate = np.empty(len(values))
        surrogate[np.argsort(np.fft.irfft(spectrum, len(values)))] = ranked
        yield surrogate


def shuffled_cycles(values: Series, random: np.random.Generator) -> Iterator[Series]:
    """Endless surrogates with whole cycles, from one wrap of the phase to the next, reordered."""
    spectrum = np.fft.rfft(values)
    spectrum[0] = 0
    phase = np.angle(np.fft.ifft(spectrum, len(values)))  # of the analytic signal
    cuts = np.flatnonzero(np.diff(phase) < -np.pi) + 1
    while True:
        yield _splice(values, cuts, random.permutation(max(len(cuts) - 1, 0)))


def shuffled_pulses(
    values: Series, cuts: NDArray[np.intp], random: np.random.Generator
) -> Iterator[Series]:
    """Endless surrogates of a two-level waveform, whose pulses start at the indices `cuts`.

    Highs change places with highs and lows with lows, each with its own samples. So widths, edge
    shapes, levels and noise are the waveform's own, and only the order is random.
    """
    order = np.arange(max(len(cuts) - 1, 0))
    while True:
        random.shuffle(order[0::2])
        random.shuffle(order[1::2])
        yield _splice(values, cuts, order)


def _splice(values: Series, cuts: NDArray[np.intp], order: NDArray[np.intp]) -> Series:
    """Put the pieces between the `cuts` in `order`. What lies outside them stays."""
    spliced = values.copy()
    if len(order):
        lengths = np.diff(cuts)[order]
        shifts = cuts[order] - (cuts[0] + lengths.cumsum() - lengths)
        inside = np.arange(cuts[0], cuts[-1])
        spliced[inside] = values[inside + np.repeat(shifts, lengths)]
    return spliced
