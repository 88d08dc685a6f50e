import numpy as np
import pytest

from boolchaos.errors import InputError
from boolchaos.twin.lyapunov import PERTURBATION, lyapunov_exponent
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate
from support.twin_networks import lattice, ring

SETTINGS = TwinSettings()


def test_the_lattice_diverges_and_then_saturates():
    found = lyapunov_exponent(lattice(4, 4), SETTINGS, 1)
    assert found.diverges
    assert repr(found).endswith(f"per ns, {found.trials} trials>")
    assert found.exponent > 10 * found.uncertainty > 0
    assert found.distance[0] < PERTURBATION
    assert found.distance[found.times > 15e-9].min() > 0.1e-9


@pytest.mark.parametrize("start", ["reset", "random"])
@pytest.mark.parametrize("nodes", [3, 9, 21])
def test_a_ring_oscillator_does_not_diverge(nodes, start):
    found = lyapunov_exponent(ring(nodes), SETTINGS, 1, start=start)
    assert not found.diverges
    assert abs(found.exponent) < 0.01
    assert 0 < found.distance[-1] < 2 * PERTURBATION


def test_noise_is_not_mistaken_for_chaos():
    noisy = TwinSettings(lag_noise=0.1)
    assert np.ptp(np.diff(simulate(ring(9), noisy, 1e-6, 1, start="reset").times(0))) > 1e-10
    assert not lyapunov_exponent(ring(9), noisy, 1, start="reset").diverges


def test_halving_every_time_doubles_the_exponent():
    times = ("gate_lag", "shortest_delay", "longest_delay")
    fast = TwinSettings(**{name: getattr(SETTINGS, name) / 2 for name in times})
    slow, quick = (lyapunov_exponent(lattice(4, 4), s, 1, trials=200) for s in (SETTINGS, fast))
    assert quick.exponent == pytest.approx(2 * slow.exponent, rel=0.05)


def test_the_uncertainty_matches_the_scatter_between_runs():
    starts = np.random.default_rng(0).integers(0, 2, (20, 50)).tolist()
    runs = [lyapunov_exponent(lattice(5, 5), SETTINGS, 1, start=start) for start in starts]
    scatter = np.std([run.exponent for run in runs], ddof=1)
    assert 0.5 < scatter / np.mean([run.uncertainty for run in runs]) < 2


def test_a_lattice_at_rest_has_no_exponent():
    assert lyapunov_exponent(lattice(3, 3, xnor=()), SETTINGS, 1, start="reset") is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"trials": 1}, "2 or more"), ({"horizon": 0}, "horizon"), ({"horizon": 3e-7}, "shorter")],
)
def test_rejects_bad_arguments(changes, message):
    with pytest.raises(InputError, match=message):
        lyapunov_exponent(lattice(4, 4), SETTINGS, 1, **changes)
