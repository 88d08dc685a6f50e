import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boolchaos.errors import InputError
from boolchaos.twin.render import render
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate
from support.twin_networks import lattice

EDGES = simulate(lattice(2, 3), TwinSettings(), 2e-6, 1)
AT_REST = simulate(lattice(2, 2, xnor=()), TwinSettings(), 40e-6, 1, start="reset")
SCOPE = {"sample_rate": 25e9, "samples": 5000, "gain": 4e-3, "offset": 0.4, "dtype": np.int8}


def codes(edges=EDGES, node=0, settings=None, seed=1, **scope):
    return render(edges, node, settings or TwinSettings(), **(SCOPE | scope), seed=seed)


def reference(node, settings, times):
    """Compute the voltage as a sum of step responses, one per edge."""
    level = np.full(len(times), float(EDGES.starts_high[node]))
    sign = -1 if EDGES.starts_high[node] else 1
    edges = EDGES.times(node)
    for edge in edges[edges <= times.max(initial=0)]:
        level -= sign * np.expm1(-np.maximum(times - edge, 0) / settings.output_lag)
        sign = -sign
    return settings.offset + level * settings.pad_voltage / 10 ** (settings.attenuation / 20)


@given(
    node=st.integers(0, 11),
    sample_rate=st.floats(3e9, 1e12),
    samples=st.integers(0, 5000),
    output_lag=st.floats(0.05e-9, 50e-9),
    offset=st.floats(-0.5, 0.5),
    attenuation=st.floats(6, 20),
    dtype=st.sampled_from([np.int8, np.int16]),
)
def test_equals_a_sum_of_step_responses(node, sample_rate, samples, dtype, **physics):
    settings, limits = TwinSettings(scope_noise=0, **physics), np.iinfo(dtype)
    gain = 0.6 / limits.max
    found = codes(
        EDGES, node, settings, sample_rate=sample_rate, samples=samples, gain=gain, dtype=dtype
    )
    volts = reference(node, settings, np.arange(samples) / sample_rate)
    expected = ((volts - SCOPE["offset"]) / gain).clip(limits.min, limits.max)
    # An edge is accurate to 1/2048 of a sample, and the errors of recent edges can add up.
    slope = (settings.high_level - settings.low_level) / gain / settings.output_lag
    recent = 4 + settings.output_lag * EDGES.rates()[node]
    within = 0.6 + recent * slope / sample_rate / 2048
    assert found.dtype == dtype
    np.testing.assert_allclose(found, expected, rtol=0, atol=within)


def test_saturates_at_both_ends():
    clipped = codes(gain=1e-5)
    assert np.isin(clipped, (-128, 127)).mean() > 0.99
    assert np.array_equal(clipped > 60, codes(gain=1e-5, dtype=np.int16) > 60)


def noise(node=0, seed=1):
    scope = {"samples": 1_000_000, "gain": 4e-6, "offset": 0, "dtype": np.int16}
    return codes(AT_REST, node, seed=seed, **scope) * 4e-6 / TwinSettings().scope_noise


def test_noise_is_white_and_near_gaussian():
    found = noise()
    assert abs(found.mean()) < 0.005
    assert found.std() == pytest.approx(1, abs=0.005)
    assert np.mean(np.abs(found) < 1) == pytest.approx(0.683, abs=0.02)
    assert 3 < np.abs(found).max() < 3.46
    correlation = np.fft.irfft(np.abs(np.fft.rfft(found)) ** 2) / len(found)
    assert np.abs(correlation[1:]).max() < 6 / math.sqrt(len(found))


def test_noise_depends_only_on_seed_and_node():
    assert np.array_equal(noise(), noise())
    for other in (noise(node=1), noise(seed=2)):
        cross = np.fft.irfft(np.fft.rfft(noise()) * np.fft.rfft(other).conj()) / len(other)
        assert np.abs(cross).max() < 6 / math.sqrt(len(other))


def test_levels_follow_the_attenuator():
    settings = TwinSettings(pad_voltage=3.3, attenuation=20, offset=0.1)
    assert (settings.low_level, settings.high_level) == pytest.approx((0.1, 0.43))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"node": 12}, "outside 0 to 11"),
        ({"node": -1}, "outside 0 to 11"),
        ({"samples": 60_000}, "at most 50,00"),
        ({"samples": -1}, "cannot render"),
        ({"gain": 0}, "gain"),
        ({"sample_rate": math.nan}, "sample_rate"),
        ({"dtype": np.float32}, "int8 or int16"),
    ],
)
def test_rejects_bad_arguments(changes, message):
    with pytest.raises(InputError, match=message):
        codes(**changes)


def test_rejects_a_nan_voltage():
    with pytest.raises(ValueError, match="a voltage"):
        codes(offset=math.nan)
