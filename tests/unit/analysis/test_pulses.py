import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from boolchaos import pulse_widths
from boolchaos.analysis.cautions import Caution
from boolchaos.analysis.pulses import extract
from boolchaos.analysis.settings import PulseSettings
from boolchaos.waveforms.waveform import Waveform
from support.telegraph import plain_widths, telegraph

TYPES = [np.int8, np.int16, np.float32, np.float64]
# Lengths around the boundaries of a 64-sample word and of a block of words.
LENGTHS = st.sampled_from([1, 2, 63, 64, 65, 128, 8191, 8192, 8193, 20_000, 70_001])
SEEDS = st.integers(0, 2**32)


def noisy(length, width, seed, dtype):
    noise = np.random.default_rng(seed + 1).integers(-28, 28, length)
    return (telegraph(length, width, seed) * 100 + noise).astype(dtype)


def cut(*frames, gain=1.0, offset=0.0, **settings):
    waveform = Waveform(tuple(map(np.asarray, frames)), 1.0, gain, offset)
    return extract(waveform, PulseSettings(**settings))


@pytest.mark.parametrize("dtype", TYPES)
@given(
    length=LENGTHS,
    width=st.sampled_from([1, 2, 13, 53, 400, 30_000]),
    seed=SEEDS,
    threshold=st.sampled_from([None, -1e9, -128.5, -20.5, -1, 0, 0.5, 50, 126.5, 127, 1e9]),
)
def test_widths_equal_numpy(dtype, length, width, seed, threshold):
    samples = noisy(length, width, seed, dtype)
    level = float(samples.max()) / 2 if threshold is None else threshold
    expected = plain_widths(samples, level) * 4e-11
    np.testing.assert_array_equal(pulse_widths(samples, 4e-11, threshold), expected)


@given(
    length=st.sampled_from([70, 300, 8400]),
    seed=SEEDS,
    dtype=st.sampled_from(TYPES),
    hysteresis=st.sampled_from([0, 7, 60, 150, 400]),
)
def test_hysteresis_and_interpolation_equal_a_plain_loop(length, seed, dtype, hysteresis):
    samples = noisy(length, 9, seed, dtype)
    values, lower, upper = samples.tolist(), 20.25 - hysteresis / 2, 20.25 + hysteresis / 2
    high, whole, exact = values[0] > 20.25, [], []
    for index, value in enumerate(values):
        level = lower if high else upper
        if (value > level) != high:
            high = not high
            whole.append(index)
            exact.append(index - (value - level) / (value - values[index - 1]))
    found = pulse_widths(samples, 1, 20.25, hysteresis=hysteresis)
    np.testing.assert_array_equal(found, np.diff(whole))
    found = pulse_widths(samples, 2, 20.25, hysteresis=hysteresis, interpolate=True)
    np.testing.assert_allclose(found, 2 * np.diff(exact).clip(0.01), atol=1e-9)


def test_a_sample_on_the_threshold_is_low():
    assert pulse_widths([0, 4, 2, 4, 0], 1).tolist() == [1, 1, 1]
    assert len(pulse_widths(np.float32([0, 0.1, 0]), 1, 0.1)) == 0
    assert pulse_widths([0, 4, 2, 4, 0], 1, interpolate=True).min() > 0


def test_the_midpoint_suits_a_signal_far_from_zero():
    assert len(pulse_widths([10, 12, 12, 10], 1)) == 0
    assert pulse_widths([10, 12, 12, 10], 1, "midpoint").tolist() == [2]


@pytest.mark.parametrize(
    "convert",
    [
        list,
        lambda x: x[:, None],
        lambda x: x[None, :],
        lambda x: np.repeat(x, 3)[::3],
        lambda x: x[::-1].copy()[::-1],
        lambda x: x.astype(bool),
        lambda x: x.astype(np.uint8) * 255,
        lambda x: x.astype(np.uint16) * 65_535,
        lambda x: x.astype(np.int64) << 40,
        lambda x: x.astype(">i2"),
        lambda x: x.astype(np.float16),
        lambda x: np.frombuffer(b"\0" + x.astype(np.float64).tobytes(), offset=1),
    ],
)
def test_other_layouts_and_types_give_the_same_widths(convert):
    samples = telegraph(500, 7, 1)
    np.testing.assert_array_equal(pulse_widths(convert(samples), 1), plain_widths(samples, 0.5))


@pytest.mark.parametrize("samples", [[], [3], [3] * 100, [0, 0, 1, 1]])
def test_a_record_without_a_complete_pulse_gives_no_widths(samples):
    assert pulse_widths(samples, 1).shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"samples": [0, 1, np.nan]}, "index 2 is NaN"),
        ({"samples": np.float32([0, -np.nan]), "threshold": 0.5}, "index 1 is NaN"),
        ({"samples": [-np.inf, 1]}, "index 0 is NaN or infinite"),
        ({"samples": np.ones((3, 2))}, r"shape \(3, 2\)"),
        ({"samples": [[1, 2], [3]]}, "ragged"),
        ({"samples": np.ma.masked_equal([0, 1, 2], 1)}, "masked"),
        ({"samples": [1j]}, "real numbers"),
        ({"dt": None}, "dt must be"),
        ({"threshold": np.array([1, 2])}, "threshold must be"),
        ({"dt": 0}, "dt must be"),
        ({"dt": np.nan}, "dt must be"),
        ({"threshold": np.nan}, "threshold must be"),
        ({"threshold": "middle"}, "threshold must be"),
        ({"hysteresis": -1}, "hysteresis must be"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        pulse_widths(**{"samples": [0, 1, 0], "dt": 1} | arguments)


@pytest.mark.parametrize("dtype", TYPES)
def test_contiguous_samples_are_not_copied(dtype):
    samples = telegraph(1_000_000, 1000, 1).astype(dtype)
    samples.flags.writeable = False
    tracemalloc.start()
    pulse_widths(samples, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < samples.nbytes / 10


def test_threads_may_share_a_record():
    samples = noisy(500_000, 13, 1, np.int8)
    with ThreadPoolExecutor(2) as pool:
        for found in pool.map(lambda _: pulse_widths(samples, 1, 50), range(8)):
            np.testing.assert_array_equal(found, plain_widths(samples, 50))


def test_the_santa_fe_laser(samples):
    laser = np.load(samples / "santafe_laser.npy")
    assert len(pulse_widths(laser, 1)) == 1661
    assert cut(laser.ravel()).cautions == (Caution.NOT_TWO_LEVEL,)


def test_the_threshold_is_half_the_maximum_in_volts_not_in_codes():
    pulses = cut(np.int8([-100, 100, 20, 100, -100, -100, 100]), gain=0.004, offset=0.4)
    assert (pulses.minimum, pulses.threshold, pulses.maximum) == pytest.approx((0, 0.4, 0.8))
    assert (pulses.widths.tolist(), pulses.high.tolist()) == ([3, 2], [True, False])


def test_hysteresis_is_in_volts():
    codes = np.int8([0, 100, 45, 100, 0])
    assert cut(codes, gain=0.01, hysteresis=0.08).widths.tolist() == [1, 1, 1]
    assert cut(codes, gain=0.01, hysteresis=0.12).widths.tolist() == [3]


@pytest.mark.parametrize("gain", [0.008, 0.1, 0.0031, 1 / 3])
@pytest.mark.parametrize("top", [6, 14, 18])
def test_codes_and_their_rounded_volts_break_ties_alike(gain, top):
    codes = np.random.default_rng(1).integers(0, top + 1, 300).astype(np.int8)
    expected = plain_widths(codes, top / 2)
    text = [float(f"{code * gain:.6e}") for code in codes.tolist()]
    for pulses in (cut(codes, gain=gain), cut(text), cut(np.float32(text))):
        np.testing.assert_array_equal(pulses.widths, expected)


def test_no_pulse_spans_two_frames_and_all_share_a_threshold():
    pulses = cut([0, 8, 8, 0, 0], [0, 3, 0], [], [8, 0, 0, 0, 8, 0])
    assert pulses.widths.tolist() == [2, 3, 1]
    assert pulses.high.tolist() == [True, False, True]


LEVELS = telegraph(50_000, 40, 1) + np.random.default_rng(2).normal(0, 0.02, 50_000)
TIME = np.arange(50_000)


@pytest.mark.parametrize(
    ("volts", "settings", "expected"),
    [
        (LEVELS, {}, []),
        (np.convolve(LEVELS, np.ones(8), "valid"), {}, []),
        (1.0 * (TIME % 20_000 == 9), {}, []),
        (LEVELS - 0.5, {}, [Caution.BIPOLAR]),
        (LEVELS - 2, {}, [Caution.BIPOLAR]),
        (LEVELS - 0.5, {"threshold": "midpoint"}, []),
        (LEVELS + 3, {}, [Caution.OFFSET]),
        (LEVELS + 4 * (TIME == 777), {}, [Caution.SPIKE]),
        (LEVELS + 4 * (TIME == 777), {"threshold": 0.5}, []),
        (LEVELS, {"threshold": 5}, [Caution.NO_PULSES]),
        (1 + np.sin(TIME / 30), {}, [Caution.NOT_TWO_LEVEL]),
        (np.random.default_rng(1).normal(size=999), {}, [Caution.BIPOLAR, Caution.NOT_TWO_LEVEL]),
        (np.ones(10), {}, [Caution.FLAT]),
    ],
)
def test_cautions(volts, settings, expected):
    assert list(cut(volts, **settings).cautions) == expected
    assert list(cut(*np.array_split(volts, 7), **settings).cautions) == expected


def test_a_caution_names_the_callers_option():
    assert "set --threshold to midpoint" in Caution.BIPOLAR.message("--threshold")


@pytest.mark.parametrize("threshold", ["middle", None, float("nan")])
def test_a_bad_threshold_setting_lists_the_choices(threshold):
    with pytest.raises(ValidationError, match="volts, half-max or midpoint"):
        PulseSettings(threshold=threshold)
