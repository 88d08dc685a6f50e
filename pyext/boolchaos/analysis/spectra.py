"""Estimate spectra by Welch's method, and derive the bandwidth and autocorrelation from them."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boolchaos._native import signal
from boolchaos.analysis.series import value_range
from boolchaos.analysis.settings import SpectrumSettings
from boolchaos.core.arguments import as_interval, as_series

_MIN_SAMPLES = 256
_DROP = 10.0  # 10 dB, as a ratio of powers
_SMOOTHING = 0.05  # the density is averaged over this fraction of each frequency, both ways
_PLATEAU_FRACTION = 0.1  # the plateau ends at this fraction of the bandwidth
_MIN_BINS = 32  # with fewer bins below the bandwidth, the plateau is poorly resolved
_MIN_SEGMENTS = 4  # this many segments must fit in the record without overlap


@lru_cache(maxsize=8)
def _hann(length: int) -> NDArray[np.float64]:
    return np.hanning(length + 1)[:-1]


@dataclass(frozen=True)
class Spectrum:
    """A one-sided power `density`, in squared units per hertz, from 0 to half the sample rate."""

    density: NDArray[np.float64]
    dt: float

    @property
    def segment(self) -> int:
        """The number of samples per transform."""
        return 2 * (len(self.density) - 1)

    @property
    def frequencies(self) -> NDArray[np.float64]:
        """The frequency of each bin, in hertz."""
        return np.arange(len(self.density)) / (self.segment * self.dt)

    def smoothed(self) -> NDArray[np.float64]:
        """Return the density averaged over ±5% of each frequency, ignoring the two end bins."""
        last = len(self.density) - 2
        bins = np.arange(last + 2)
        half_width = np.maximum(1, np.round(_SMOOTHING * bins).astype(np.intp))
        first, final = np.maximum(bins - half_width, 1), np.minimum(bins + half_width, last)
        # Sum from the high frequencies down. The other way, their small terms would be lost in the
        # rounding of a large running total.
        above = np.cumsum(self.density[::-1])[::-1]
        return np.asarray((above[first] - above[final + 1]) / (final + 1 - first))

    def cutoff_bin(self) -> float | None:
        """Return the fractional bin at which the smoothed density first falls by 10 dB.

        The fall is measured from the plateau at low frequencies. The result is None if there is no
        plateau or no such fall.
        """
        smooth, plateau_bins, cutoff = self.smoothed(), 3, None
        # The plateau's extent depends on the cut-off, so iterate. A few rounds are enough.
        for _ in range(3):
            level = self.density[1 : plateau_bins + 1].mean() / _DROP
            below = int(np.argmax(smooth < level))
            # If a peak rises far above the low frequencies, they are not a plateau.
            if below == 0 or smooth.max() > _DROP**2 * level:
                return None
            before, after = smooth[below - 1 : below + 1]
            cutoff = float(below - (level - after) / (before - after))
            plateau_bins = max(3, round(_PLATEAU_FRACTION * cutoff))
        return cutoff

    def bandwidth(self) -> float | None:
        """Return the cut-off in hertz, or None if there is none or its plateau is too narrow."""
        cutoff = self.cutoff_bin()
        if cutoff is None or cutoff < _MIN_BINS / 2:
            return None
        return cutoff / (self.segment * self.dt)

    def autocorrelation(self) -> NDArray[np.float64]:
        """Return the autocorrelation, computed by the Wiener–Khinchin theorem.

        There is one value per sample of lag, from 0 to a sixteenth of a segment.
        """
        two_sided = self.density.copy()
        two_sided[1:-1] /= 2
        taper = np.fft.irfft(np.abs(np.fft.rfft(_hann(self.segment))) ** 2)
        lags = self.segment // 16 + 1
        covariance = np.fft.irfft(two_sided)[:lags] / taper[:lags]
        return np.asarray(covariance / covariance[0])


def welch(frames: list[NDArray[Any]], dt: float, segment: int) -> Spectrum:
    """Return the mean spectrum of Hann-windowed segments that overlap by half.

    No segment spans two frames. The mean of the whole record is subtracted, because subtracting
    each segment's own mean would lower the plateau at the lowest frequencies.
    """
    frames = [frame for frame in frames if len(frame) >= segment]
    mean = sum(float(frame.sum(dtype=np.float64)) for frame in frames) / sum(map(len, frames))
    window = _hann(segment)
    power = sum(signal.summed_power(frame, mean, window) for frame in frames)
    count = sum(len(frame) // (segment // 2) - 1 for frame in frames)
    density = power * dt / (count * np.sum(window**2))
    density[1:-1] *= 2
    return Spectrum(density, dt)


def adaptive_spectrum(
    frames: list[NDArray[Any]], dt: float, settings: SpectrumSettings
) -> Spectrum | None:
    """Call `welch` with a segment length that suits the record. Return None if it is too short."""
    longest, total = max(map(len, frames)), sum(map(len, frames))
    if total < _MIN_SAMPLES or longest < _MIN_SAMPLES // _MIN_SEGMENTS:
        return None
    limit = 1 << (min(longest, total // _MIN_SEGMENTS).bit_length() - 1)
    spectrum = welch(frames, dt, min(settings.segment // 2 * 2, limit))
    while spectrum.segment < limit:
        cutoff = spectrum.cutoff_bin()
        if not cutoff or cutoff >= _MIN_BINS:
            break
        spectrum = welch(frames, dt, min(4 * spectrum.segment, limit))
    return spectrum


def bandwidth(samples: ArrayLike, dt: float) -> float | None:
    """Return the frequency, in hertz, at which the spectrum has fallen 10 dB below its plateau.

    The result is None if there is no such frequency, which happens if the signal is constant,
    white, periodic or too short.
    """
    series, dt = as_series(samples, "samples"), as_interval(dt)
    minimum, maximum = value_range(series, "samples") or (0, 0)
    if minimum == maximum:
        return None
    spectrum = adaptive_spectrum([series], dt, SpectrumSettings())
    return spectrum.bandwidth() if spectrum else None
