"""Welch spectra, and the bandwidth and autocorrelation that follow from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from boolchaos.analysis.extremes import extremes
from boolchaos.analysis.settings import SpectrumSettings
from boolchaos.core.arguments import as_interval, as_series

_SHORTEST_RECORD = 256
_DROP = 10.0  # as a ratio of powers: 10 dB
_SMOOTHING = 0.05  # each frequency is averaged with those within this share of it
_PLATEAU = 0.1  # the plateau reaches to this share of the bandwidth
_MIN_BINS = 32  # a bandwidth below this many bins leaves too few for its plateau
_MIN_SEGMENTS = 4  # laid end to end
_BATCH = 2**16  # samples transformed at once, so that they stay in cache


def _hann(length: int) -> NDArray[np.float64]:
    return np.hanning(length + 1)[:-1]


@dataclass(frozen=True)
class Spectrum:
    """The one-sided power `density`, in squared units per hertz, from 0 to half the sample rate."""

    density: NDArray[np.float64]
    dt: float

    @property
    def segment(self) -> int:
        """Samples in each transform."""
        return 2 * (len(self.density) - 1)

    @property
    def frequencies(self) -> NDArray[np.float64]:
        """In hertz."""
        return np.arange(len(self.density)) / (self.segment * self.dt)

    def smoothed(self) -> NDArray[np.float64]:
        """The density, averaged over ±5% of each frequency. The two end bins are not used."""
        last = len(self.density) - 2
        bins = np.arange(last + 2)
        reach = np.maximum(1, np.round(_SMOOTHING * bins).astype(np.intp))
        first, final = np.maximum(bins - reach, 1), np.minimum(bins + reach, last)
        # Summed from the weak end, where a running total would otherwise drown the terms.
        above = np.cumsum(self.density[::-1])[::-1]
        return np.asarray((above[first] - above[final + 1]) / (final + 1 - first))

    def fall(self) -> float | None:
        """Where, in bins, the smoothed density is first 10 dB below its low-frequency plateau."""
        smooth, reach, fall = self.smoothed(), 3, None
        # The plateau's extent depends on the answer, which settles in a few rounds.
        for _ in range(3):
            floor = self.density[1 : reach + 1].mean() / _DROP
            below = int(np.argmax(smooth < floor))
            # A line or a hump far above the low frequencies means that they are no plateau.
            if below == 0 or smooth.max() > _DROP**2 * floor:
                return None
            before, after = smooth[below - 1 : below + 1]
            fall = float(below - (floor - after) / (before - after))
            reach = max(3, round(_PLATEAU * fall))
        return fall

    def bandwidth(self) -> float | None:
        """`fall` in hertz; None if there is none, or too few bins below it to see a plateau."""
        fall = self.fall()
        if fall is None or fall < _MIN_BINS / 2:
            return None
        return fall / (self.segment * self.dt)

    def autocorrelation(self) -> NDArray[np.float64]:
        """At lags of 0 to a sixteenth of a segment, in samples, by the Wiener–Khinchin theorem."""
        two_sided = self.density.copy()
        two_sided[1:-1] /= 2
        taper = np.fft.irfft(np.abs(np.fft.rfft(_hann(self.segment))) ** 2)
        lags = self.segment // 16 + 1
        covariance = np.fft.irfft(two_sided)[:lags] / taper[:lags]
        return np.asarray(covariance / covariance[0])


def welch(frames: list[NDArray[Any]], dt: float, segment: int) -> Spectrum:
    """The mean spectrum of Hann-windowed segments that overlap by half and span no two frames.

    The mean of the whole record is removed: removing each segment's would dent the plateau.
    """
    from scipy import fft  # slow to import, and jobs that only read spectra do without it

    frames = [frame for frame in frames if len(frame) >= segment]
    mean = sum(float(frame.sum(dtype=np.float64)) for frame in frames) / sum(map(len, frames))
    # Single precision is twice as fast, and ample for ADC codes.
    precision = np.float64 if frames[0].dtype == np.float64 else np.float32
    window = _hann(segment).astype(precision)
    power, count, rows = np.zeros(segment + 2), 0, max(1, _BATCH // segment)
    for frame in frames:
        segments = sliding_window_view(frame, segment)[:: segment // 2]
        count += len(segments)
        for first in range(0, len(segments), rows):
            batch: NDArray[Any] = segments[first : first + rows].astype(precision)
            batch -= precision(mean)
            batch *= window
            parts = fft.rfft(batch, overwrite_x=True).view(precision)
            power += np.square(parts, out=parts).sum(axis=0)
    density = (power[::2] + power[1::2]) * dt / (count * np.sum(_hann(segment) ** 2))
    density[1:-1] *= 2
    return Spectrum(density, dt)


def fitted_spectrum(
    frames: list[NDArray[Any]], dt: float, settings: SpectrumSettings
) -> Spectrum | None:
    """`welch`, with segments that suit the record; None if it is too short for any."""
    longest, total = max(map(len, frames)), sum(map(len, frames))
    if total < _SHORTEST_RECORD or longest < _SHORTEST_RECORD // _MIN_SEGMENTS:
        return None
    limit = 1 << (min(longest, total // _MIN_SEGMENTS).bit_length() - 1)
    spectrum = welch(frames, dt, min(settings.segment // 2 * 2, limit))
    while spectrum.segment < limit and (spectrum.fall() or _MIN_BINS) < _MIN_BINS:
        spectrum = welch(frames, dt, min(4 * spectrum.segment, limit))
    return spectrum


def bandwidth(samples: ArrayLike, dt: float) -> float | None:
    """The frequency, in hertz, at which the spectrum has fallen 10 dB below its plateau.

    None if there is no such point: the signal is constant, white, periodic or too short.
    """
    series, dt = as_series(samples, "samples"), as_interval(dt)
    least, most = extremes(series, "samples") or (0, 0)
    spectrum = fitted_spectrum([series], dt, SpectrumSettings()) if least < most else None
    return spectrum.bandwidth() if spectrum else None
