"""The largest Lyapunov exponent: how fast two simulated runs diverge after a perturbation."""

from __future__ import annotations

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
from boolchaos.twin.settings import TwinSettings, check_duration
from boolchaos.twin.settling import run_for

PERTURBATION = 1e-18  # seconds
_POINTS_PER_TRIAL = 120
_MIN_POINTS_BELOW_LIMIT = 6
# Above this fraction of a gate's time constant, the runs differ not only in the timing of their
# edges, but also in which edges occur.
_LINEAR_LIMIT = 1e-4


@dataclass(frozen=True, eq=False)
class Divergence:
    """The largest Lyapunov exponent, and the distances that it was fitted to.

    Attributes
    ----------
    exponent : float
        The mean exponent over the trials, per nanosecond.
    uncertainty : float
        The standard error of `exponent`, per nanosecond.
    trials : int
        The number of trials in the fit. Trials whose perturbation vanished are left out.
    times : numpy.ndarray
        The times after the perturbation at which the distance was measured, in seconds.
    distance : numpy.ndarray
        The median distance over the trials at each of `times`, in seconds.
    fitted : tuple of (float, float)
        The first and last time of the fit, in seconds.
    diverges : bool
        Whether the distance grew more than tenfold during the fit, even with the exponent
        lowered by three standard errors.
    """

    exponent: float
    uncertainty: float
    trials: int
    times: NDArray[np.float64]
    distance: NDArray[np.float64]
    fitted: tuple[float, float]

    def __repr__(self) -> str:
        return (
            f"<Divergence: exponent {self.exponent:.3g} ± {self.uncertainty:.2g} per ns, "
            f"{self.trials} trials>"
        )

    @property
    def diverges(self) -> bool:
        """Whether the distance grew tenfold during the fit, with a three-standard-error margin."""
        nanoseconds = (self.fitted[1] - self.fitted[0]) * 1e9
        return bool((self.exponent - 3 * self.uncertainty) * nanoseconds > np.log(10))


def _distances(lattice: native.Lattice, node: int, interval: float) -> list[float]:
    """Run the lattice and a perturbed copy, and compare the times of each node's latest edge."""
    copy = lattice.nudged(node, PERTURBATION)
    distances = []
    for _ in range(_POINTS_PER_TRIAL):
        lattice.run(interval)
        copy.run(interval)
        distances.append(float(np.abs(lattice.latest_edges - copy.latest_edges).mean()))
    return distances


def _fit(times: NDArray[np.float64], distances: NDArray[np.float64], limit: float) -> Divergence:
    median = np.median(distances, axis=0)
    end = int(np.argmax(median > limit)) if median.max() > limit else len(times)
    if end < _MIN_POINTS_BELOW_LIMIT:
        raise InputError(f"the runs diverge within {times[end]:.3g} s; choose a shorter horizon")
    # Skip the first third, while the perturbation turns towards the fastest-growing direction.
    window = slice(end // 3, end)
    # If a gate has filtered a perturbation out completely, there is nothing to measure.
    nonzero = distances[distances[:, window].all(axis=1), window]
    if len(nonzero) < 2:
        raise InputError("nearly every perturbation vanished; use more trials or a longer horizon")
    slopes = np.polyfit(times[window] * 1e9, np.log(nonzero).T, 1)[0]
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
    """Estimate the largest Lyapunov exponent of a simulated network.

    Each trial copies the running network, delays one node of the copy by 1e-18 s, and follows
    both runs on the exact engine. Their distance is the mean, over nodes, of the difference in
    the time of the latest edge. The exponent is the slope of the logarithm of this distance while
    it is still small. Both runs get the same noise on their time constants.

    Parameters
    ----------
    network : Network
        The gates and wires, for example from `build_network`.
    settings : TwinSettings
        The physics of the gates and wires.
    seed : int
        The random seed for the chip's timing, the start state, the noise and the perturbed nodes.
    design : str, default "main"
        A name for the chip. Each name gives different time constants and delays.
    start : {"random", "reset"} or sequence of int, default "random"
        The start state: random, all nodes low, or one bit per node.
    trials : int, default 32
        The number of perturbations, at least 2.
    horizon : float, default 30e-9
        How long each trial follows the two runs, in seconds.

    Returns
    -------
    Divergence or None
        The exponent and its uncertainty, or None if the network stops switching.

    Raises
    ------
    ValueError
        If an argument is out of range, if the runs diverge too early in `horizon` to be fitted,
        or if nearly every perturbation vanishes.

    Examples
    --------
    >>> from boolchaos import lyapunov_exponent
    >>> from boolchaos.lattice.graph import build_network
    >>> from boolchaos.lattice.settings import LatticeSettings
    >>> from boolchaos.twin.settings import TwinSettings
    >>> network = build_network(LatticeSettings(rows=4, cols=4))
    >>> result = lyapunov_exponent(network, TwinSettings(), seed=1)
    >>> print(f"{result.exponent:.1f} per ns", result.diverges)
    2.6 per ns True
    """
    trials, horizon = as_whole(trials, "trials", 2), as_real(horizon, "horizon")
    chip = draw_chip(network, settings, seed, design)
    check_duration("horizon × trials", horizon * trials, network.nodes)
    lattice = native.Lattice(chip.to_native(start, seed))
    run_for(lattice, settings.warm_up, "warming up")
    distances = [
        _distances(
            lattice, derive(seed, "nudge", trial) % network.nodes, horizon / _POINTS_PER_TRIAL
        )
        for trial in track(range(trials), "perturbing the lattice")
    ]
    if lattice.at_rest:
        return None
    times = np.arange(1, _POINTS_PER_TRIAL + 1, dtype=np.float64) * (horizon / _POINTS_PER_TRIAL)
    time_constant = float(np.mean(chip.time_constants)) if network.delays else settings.gate_lag
    return _fit(times, np.array(distances), _LINEAR_LIMIT * time_constant)
