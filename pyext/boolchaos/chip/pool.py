"""Sample a pool of signals from the twin, which is far too slow to feed the model as it plays."""

from math import isqrt

import numpy as np
from numpy.typing import NDArray

from boolchaos.chip.taps import signals_of
from boolchaos.lattice.network import Network
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate


def sample_twin(
    network: Network,
    twin: TwinSettings,
    taps: list[int],
    clock_rate: int,
    duration: float,
    seed: int,
    threads: int,
) -> NDArray[np.uint8]:
    """Return `levels[clock, tap]`, as ideal flip-flops would see them. The start is the reset."""
    # No multiplexer lies before the flip-flops. The model must not depend on a build's delays.
    inside = twin.model_copy(update={"readout_stages": 0, "delays": "random"})
    edges = simulate(network, inside, duration, seed, design="chip", start="reset", threads=threads)
    instants = np.arange(round(duration * clock_rate)) / clock_rate
    levels = [
        (edges.starts_high[tap] + np.searchsorted(edges.times(tap), instants, "right")) % 2
        for tap in taps
    ]
    return np.array(levels, np.uint8).T


def pool_of(bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return the signals of `bits[clock, bit]`, clock by clock, cut to a prime length.

    Each play takes the next stretch of the pool, which wraps around. With a prime length, a stretch
    comes again only after as many plays as the pool has signals.
    """
    signals = signals_of(bits).ravel()
    length = len(signals)
    while any(length % factor == 0 for factor in range(2, isqrt(length) + 1)):
        length -= 1
    return signals[:length]
