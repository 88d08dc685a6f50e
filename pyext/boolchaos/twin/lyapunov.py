"""The largest Lyapunov exponent: how fast two runs of the exact engine part after a nudge."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import twin as native
from boolchaos.core.arguments import as_real, as_whole
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError
from boolchaos.lattice.network import Network
from boolchaos.twin.chip import Start, draw_chip
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.settling import run_for
from boolchaos.twin.simulate import check_duration

NUDGE = 1e-18
_POINTS = 120
_MIN_FITTED = 6
# Beyond this share of a gate's lag, the runs begin to differ in which edges they have at all.
_LINEAR_UP_TO = 1e-4


@dataclass(frozen=True, eq=False)
class Divergence:
    """`exponent` and its standard error `uncertainty`, per nanosecond, from `trials` nudges.

    `distance` is the trials' median at each of `times` after the nudge, and `fitted` the first
    and last time of the fit; all three are in seconds.
    """

    exponent: float
    uncertainty: float
    trials: int
    times: NDArray[np.float64]
    distance: NDArray[np.float64]
    fitted: tuple[float, float]

    @property
    def diverges(self) -> bool:
        """Whether the distance grew tenfold during the fit, by three standard errors or more."""
        nanoseconds = (self.fitted[1] - self.fitted[0]) * 1e9
        return bool((self.exponent - 3 * self.uncertainty) * nanoseconds > np.log(10))


def _distances(lattice: native.Lattice, node: int, interval: float) -> list[float]:
    """Run the lattice beside a nudged copy, comparing the times of each node's latest edge."""
    copy = lattice.nudged(node, NUDGE)
    distances = []
    for _ in range(_POINTS):
        lattice.run(interval)
        copy.run(interval)
        distances.append(float(np.abs(lattice.latest_edges - copy.latest_edges).mean()))
    return distances


def _fit(times: NDArray[np.float64], distances: NDArray[np.float64], limit: float) -> Divergence:
    median = np.median(distances, axis=0)
    end = int(np.argmax(median > limit)) if median.max() > limit else len(times)
    if end < _MIN_FITTED:
        raise InputError(f"the runs part within {times[end]:.3g} s; choose a shorter horizon")
    # At first the nudge is still turning towards the direction that grows fastest.
    window = slice(end // 3, end)
    # A nudge that a gate swallowed whole leaves nothing to measure.
    alive = distances[distances[:, window].all(axis=1), window]
    if len(alive) < 2:
        raise InputError("nearly every nudge vanished; use more trials or a longer horizon")
    slopes = np.polyfit(times[window] * 1e9, np.log(alive).T, 1)[0]
    return Divergence(
        exponent=float(slopes.mean()),
        uncertainty=float(slopes.std(ddof=1) / np.sqrt(len(slopes))),
        trials=len(slopes),
        times=times,
        distance=median,
        fitted=(float(times[window.start]), float(times[end - 1])),
    )


def lyapunov_exponent(
    network: Network,
    settings: TwinSettings,
    seed: int,
    *,
    design: str = "main",
    start: Start = "random",
    trials: int = 32,
    horizon: float = 30e-9,
) -> Divergence | None:
    """The exponent of the chip that `seed` and `design` name; None if it comes to rest.

    Each trial delays one node by `NUDGE` seconds and follows both runs for `horizon` seconds. Their
    distance is the mean, over nodes, of the difference in the time of the latest edge. The
    exponent is the slope of its logarithm while it is small. Both runs get the same lag noise.
    """
    trials, horizon = as_whole(trials, "trials", 2), as_real(horizon, "horizon")
    chip = draw_chip(network, settings, seed, design)
    check_duration("horizon × trials", horizon * trials, network.nodes)
    lattice = native.Lattice(chip.release(start, seed))
    run_for(lattice, settings.warm_up, "warming up")
    distances = [
        _distances(lattice, derive(seed, "nudge", trial) % network.nodes, horizon / _POINTS)
        for trial in track(range(trials), "nudging the lattice")
    ]
    if lattice.at_rest:
        return None
    times = np.arange(1, _POINTS + 1, dtype=np.float64) * (horizon / _POINTS)
    return _fit(times, np.array(distances), _LINEAR_UP_TO * settings.gate_lag)
