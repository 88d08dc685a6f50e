"""Two-level test signals, and plain references for the signal kernels."""

import numpy as np

from boolchaos.analysis.pulses import extract
from boolchaos.analysis.settings import PulseSettings
from boolchaos.analysis.trains import PulseTrain
from boolchaos.waveforms.waveform import Waveform


def telegraph(samples, width, seed):
    """Return a signal of 0 and 1 that flips with a probability of 1 / `width` per sample."""
    flips = np.random.default_rng(seed).random(samples) < 1 / width
    return (np.cumsum(flips) % 2).astype(np.int8)


def train_of(samples, node=1, acquisition="a", dt=1e-9, **settings):
    pulses = extract(Waveform((samples,), dt), PulseSettings(**settings))
    return PulseTrain(
        node, acquisition, pulses.widths, dt, len(samples), pulses.threshold, pulses.frames
    )


def plain_widths(samples, threshold):
    return np.diff(np.flatnonzero(np.diff(samples.astype(np.float64) > threshold)))


def nmi_of_counts(joint):
    def entropy(counts):
        probabilities = counts[counts > 0] / counts.sum()
        return -np.sum(probabilities * np.log2(probabilities))

    first, second = entropy(joint.sum(axis=1)), entropy(joint.sum(axis=0))
    min_entropy = min(first, second)
    return (first + second - entropy(joint)) / min_entropy if min_entropy > 0 else np.nan


def plain_nmi(a, b, bins=32, lag=0):
    a, b = np.asarray(a, dtype=np.float64), np.asarray(b, dtype=np.float64)
    edges = [np.histogram_bin_edges(series, bins) for series in (a, b)]
    length = min(len(a), len(b) - lag)
    return nmi_of_counts(np.histogram2d(a[:length], b[lag : lag + length], edges)[0])
