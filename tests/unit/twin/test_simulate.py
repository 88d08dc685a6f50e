import logging
import math

import numpy as np
import pytest
from pydantic import ValidationError

from boolchaos.core import progress
from boolchaos.errors import InputError
from boolchaos.lattice.network import Network
from boolchaos.twin.chip import draw_chip
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate
from support.twin_networks import lattice, ring

ENGINES = ("event", "step")


def same(a, b):
    return a.starts_high == b.starts_high and all(map(np.array_equal, a.gaps, b.gaps))


def log_spread(edges):
    """Return the spread of the log widths, after sampling at 25 GS/s as a scope does."""
    widths = (np.diff(np.floor(edges.times(node) * 25e9 + 0.25)) for node in range(edges.nodes))
    return np.mean([np.log2(width[width > 0]).std() for width in widths])


@pytest.mark.parametrize(
    ("network", "changes"),
    [
        (lattice(4, 4), {}),
        (lattice(4, 4), {"readout_stages": 0}),
        (lattice(4, 4), {"readout_stages": 5, "readout_lag": 0.3e-9}),
        (lattice(4, 4), {"lag_noise": 0.2}),
        (lattice(4, 4), {"gate_spread": 0, "readout_lag": 0.2875e-9}),
        (lattice(6, 6, topology="square"), {}),
        (lattice(5, 7, topology="periodic-square"), {"longest_delay": 1e-9}),
    ],
)
def test_engines_agree_on_rate_and_spread_of_log_widths(network, changes):
    exact, fast = (simulate(network, TwinSettings(engine=e, **changes), 4e-6, 1) for e in ENGINES)
    assert fast.rates().mean() == pytest.approx(exact.rates().mean(), rel=0.05)
    assert log_spread(fast) == pytest.approx(log_spread(exact), rel=0.05)


def test_the_step_leaves_no_comb_in_short_widths():
    def counts(engine):
        edges = simulate(lattice(4, 4), TwinSettings(engine=engine), 15e-6, 1)
        bins = 10e-12 + 40e-12 * np.arange(26)
        return np.array([np.histogram(np.diff(edges.times(n)), bins)[0] for n in range(32)])

    exact, fast = map(counts, ENGINES)
    # χ² per bin is 1 for equal distributions, and over 10 if each stage rounds its edges.
    assert np.mean((exact - fast) ** 2 / (exact + fast)) < 2


@pytest.mark.parametrize(("engine", "within"), [("event", 1e-4), ("step", 0.01)])
def test_a_ring_has_the_period_of_its_delays(engine, within):
    settings, network = TwinSettings(engine=engine), ring(31)
    chip = draw_chip(network, settings, 3)
    half_period = math.log(2) * sum(chip.time_constants) + sum(map(sum, chip.delays))
    times = simulate(network, settings, 1e-6, 3, start="reset").times(5)
    assert np.diff(times) == pytest.approx(half_period, rel=within, abs=0)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("noise", [0, 0.05])
def test_the_result_does_not_depend_on_threads(engine, noise):
    settings = TwinSettings(engine=engine, lag_noise=noise)
    duration = 0.5e-6 if engine == "event" else 5e-6
    one, two = (simulate(lattice(9, 9), settings, duration, 1, threads=n) for n in (1, 2))
    assert one.rates().min() > 1e8
    assert same(one, two)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_longer_record_begins_with_the_shorter(engine):
    settings = TwinSettings(engine=engine)
    short, long = (simulate(lattice(3, 3), settings, time, 1).times(4) for time in (1e-6, 2e-6))
    assert 0.99e-6 < short[-1] < 1e-6 <= long[len(short)] + 1e-15
    assert np.array_equal(short, long[: len(short)])


def test_each_stretch_is_a_separate_run_of_the_same_chip():
    first, second, other = (
        simulate(lattice(8, 8), TwinSettings(), 20e-6, 1, **names)
        for names in ({"stretch": "a"}, {"stretch": "b"}, {"stretch": "a", "design": "other"})
    )
    assert not np.array_equal(first.times(0)[:10], second.times(0)[:10])
    assert np.corrcoef(first.rates(), second.rates())[0, 1] > 0.8
    assert abs(np.corrcoef(first.rates(), other.rates())[0, 1]) < 0.4


@pytest.mark.parametrize("engine", ENGINES)
def test_a_ring_jitters_only_with_lag_noise(engine):
    def jitter(**noise):
        settings = TwinSettings(engine=engine, readout_stages=0, **noise)
        return np.diff(simulate(ring(15), settings, 4e-6, 1, start="reset").times(0)).std()

    assert jitter() < 1e-12
    # Each of the 15 gates adds independent noise in proportion to its delay, τ·ln 2.
    expected = 0.2 * 0.3e-9 * math.log(2) * math.sqrt(15)
    assert jitter(lag_noise=0.2) == pytest.approx(expected, rel=0.15, abs=0)


@pytest.mark.parametrize("engine", ENGINES)
def test_an_all_xor_lattice_stays_at_rest_from_reset(engine):
    edges = simulate(lattice(3, 3, xnor=()), TwinSettings(engine=engine), 1e-6, 1, start="reset")
    assert not edges.rates().any()
    assert not any(edges.starts_high)


def test_small_networks_run_exactly_by_default():
    settings = TwinSettings()
    assert simulate(lattice(4, 4), settings, 1e-8, 1).tick == 1e-12
    assert simulate(lattice(6, 6), settings, 1e-8, 1).tick == settings.step


def test_shows_progress(monkeypatch, caplog):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    with caplog.at_level(logging.INFO):
        simulate(lattice(24, 24), TwinSettings(), 4e-6, 1)
    assert "simulating 1152 nodes for 4 µs: 1 of" in caplog.text


@pytest.mark.parametrize("duration", [0, -1e-6, math.nan, math.inf, 40])
def test_rejects_a_bad_duration(duration):
    with pytest.raises(InputError, match="the duration is"):
        simulate(ring(3), TwinSettings(), duration, 1)


@pytest.mark.parametrize(
    ("inputs", "xnor"), [((), ()), (((1,),), (True,)), (((-1,),), (True,)), (((0,),), ())]
)
def test_rejects_an_invalid_network(inputs, xnor):
    with pytest.raises(InputError, match="network"):
        simulate(Network(inputs=inputs, xnor=xnor), TwinSettings(), 1e-6, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shortest_delay": 0.5e-9}, "above longest_delay"),
        ({"step": 0.1e-9, "readout_lag": 1e-9}, "set it between 2.2e-12 and 5.4e-11 s"),
        ({"gate_lag": 0.3}, "less than or equal"),
        ({"gate_lag": 9e-8, "readout_lag": 1e-11}, "delays; set engine to event"),
    ],
)
def test_rejects_bad_settings(changes, message):
    with pytest.raises(ValidationError, match=message):
        TwinSettings(**changes)
