import numpy as np
import pytest

from boolchaos.analysis.information import lagged_nmi
from boolchaos.analysis.pulses import pulse_widths
from boolchaos.analysis.spectra import bandwidth
from boolchaos.config.yaml import parse
from boolchaos.errors import InputError
from boolchaos.findings.paper import CLAIMS
from boolchaos.twin.calibration import calibrate, measure
from boolchaos.twin.render import render
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate
from support.twin_networks import lattice

SMALL = ("--set", "lattice.rows=5", "--set", "lattice.cols=5", "--set", "twin.engine=step")
SCOPE = {"sample_rate": 25e9, "samples": 10**6, "gain": 4e-3, "offset": 0.4, "dtype": np.int8}


def test_the_defaults_give_the_papers_signal():
    edges = simulate(lattice(24, 24), TwinSettings(), 40e-6, 1, stretch="test")
    rates, bandwidths, dependence = [], [], []
    for node in range(edges.nodes):
        codes = render(edges, node, TwinSettings(), **SCOPE, seed=1)
        half_maximum = (int(codes.max()) - SCOPE["offset"] / SCOPE["gain"]) / 2
        widths = pulse_widths(codes, 40e-12, half_maximum)
        rates.append(len(widths) / 40)
        dependence.append(lagged_nmi(np.log2(widths), lags=100, bins=32, threads=1).max())
        if node % 24 == 0:
            bandwidths.append(bandwidth(codes, 40e-12) / 1e6)
    assert np.mean(rates) == pytest.approx(CLAIMS["rate"].value, rel=0.1)
    assert np.mean(bandwidths) == pytest.approx(CLAIMS["bandwidth"].value, rel=0.1)
    assert max(dependence) < 0.02


def test_the_defaults_are_what_the_command_prints(cli, tmp_path):
    printed = parse(cli("calibrate", "-d", tmp_path).stdout, "stdout")["twin"]
    defaults = TwinSettings().model_dump(include={"readout_lag", "output_lag"})
    assert printed == pytest.approx(defaults, rel=0.01, abs=0)


def test_recovers_the_time_constants_behind_a_measurement():
    network = lattice(6, 6)
    truth = TwinSettings(readout_lag=0.4e-9, output_lag=0.5e-9)
    rate, bandwidth_hz = measure(simulate(network, truth, 20e-6, 1, stretch="lab"), truth, 10e9, 2)
    fit = calibrate(network, TwinSettings(), 1, rate=rate, bandwidth=bandwidth_hz, sample_rate=10e9)
    assert fit.relative_error < 0.01
    assert fit.settings.readout_lag == pytest.approx(0.4e-9, rel=0.03, abs=0)
    assert fit.settings.output_lag == pytest.approx(0.5e-9, rel=0.1, abs=0)


def test_an_unreachable_target_fails_and_prints_the_best_fit(cli, tmp_path):
    done = cli("calibrate", "-d", tmp_path, *SMALL, "--bandwidth", "3e9", status=1)
    assert "(target 3000.0)" in done.stdout
    assert "misses a target" in done.stderr


@pytest.mark.parametrize(
    ("network", "changes", "rate", "message"),
    [
        (lattice(2, 2), {}, 470, "as in 470e6"),
        (lattice(2, 2), {}, float("nan"), "rate is nan"),
        (lattice(2, 2), {}, 5e9, "other twin settings: step is"),
        (lattice(2, 2), {"readout_stages": 0}, 470e6, "no readout time constant"),
        (lattice(2, 2, xnor=()), {}, 470e6, "at rest"),
    ],
)
def test_rejects_bad_arguments(network, changes, rate, message):
    with pytest.raises(InputError, match=message):
        calibrate(network, TwinSettings(**changes), 1, rate=rate, bandwidth=5e8, sample_rate=25e9)
