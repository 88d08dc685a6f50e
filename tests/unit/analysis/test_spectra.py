import numpy as np
import pytest
from scipy import signal

from boolchaos.analysis.node_spectra import NodeSpectrum
from boolchaos.analysis.settings import SpectrumSettings
from boolchaos.analysis.spectra import bandwidth, welch
from boolchaos.waveforms.waveform import Waveform
from support.telegraph import telegraph

DT = 4e-11


@pytest.mark.parametrize("dtype", [np.int8, np.int16, np.float32, np.float64])
def test_welch_equals_scipy(dtype):
    samples = (telegraph(100_001, 20, 1) * 100).astype(dtype)
    centred = samples - samples.mean(dtype=np.float64)
    frequencies, density = signal.welch(centred, 1 / DT, nperseg=512, detrend=False)
    spectrum = welch([samples], DT, 512)
    np.testing.assert_allclose(spectrum.frequencies, frequencies)
    np.testing.assert_allclose(spectrum.density, density, rtol=1e-4)


def test_no_segment_spans_two_frames():
    a, b = np.tile([1.0, -1.0], 96), np.tile([-1.0, 1.0], 96)
    np.testing.assert_allclose(
        welch([a, b], 1, 128).density, welch([a], 1, 128).density, atol=1e-12
    )


@pytest.mark.parametrize(("width", "tolerance"), [(20, 0.05), (53, 0.05), (600, 0.15)])
def test_a_telegraph_signal_has_the_bandwidth_of_its_lorentzian(width, tolerance):
    # With correlation ρ between samples, the spectrum is proportional to 1 / (1 + ρ² − 2ρ·cos ω).
    rho = 1 - 2 / width
    expected = np.arcsin(1.5 * (1 - rho) / np.sqrt(rho)) / (np.pi * DT)
    found = bandwidth(telegraph(2_000_000, width, 1), DT)
    assert found == pytest.approx(expected, rel=tolerance)


def test_filtered_noise_has_the_bandwidth_of_its_filter():
    noise = np.random.default_rng(1).normal(size=500_000)
    filtered = signal.sosfilt(signal.butter(4, 500e6, fs=1 / DT, output="sos"), noise)
    assert bandwidth(filtered + 40, DT) == pytest.approx(500e6 * 9 ** (1 / 8), rel=0.02)


@pytest.mark.parametrize(
    "samples",
    [
        [],
        [0, 1, 0],
        np.full(10_000, 0.1),
        np.random.default_rng(1).normal(size=100_000),
        np.arange(100_000) // 50 % 2,
        np.arange(100_000) // 20_000 % 2,
        np.sin(np.arange(100_000) / 7),
    ],
    ids=["empty", "short", "constant", "white", "square", "slow square", "sine"],
)
def test_some_signals_have_no_bandwidth(samples):
    assert bandwidth(samples, DT) is None


def test_nan_is_refused():
    with pytest.raises(ValueError, match="NaN"):
        bandwidth([0, np.nan] * 500, DT)


def test_the_autocorrelation_equals_the_direct_sum():
    samples = telegraph(300_000, 100, 1)
    centred = samples - samples.mean()
    direct = [centred[lag:] @ centred[: len(centred) - lag] for lag in range(0, 257, 32)]
    found = welch([samples], DT, 4096).autocorrelation()[::32]
    np.testing.assert_allclose(found, np.divide(direct, direct[0]), atol=0.01)


def test_a_nodes_record_is_in_volts_and_seconds():
    waveform = Waveform((telegraph(1_000_000, 40, 1) * 100,), DT, gain=0.008, offset=0.3)
    node = NodeSpectrum.of(1, waveform, SpectrumSettings())
    assert node.correlation_time == pytest.approx(20 * DT, rel=0.05)
    assert np.mean(node.density[:8]) == pytest.approx(0.8**2 * 40 * DT / 2, rel=0.1)
