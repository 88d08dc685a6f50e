"""Simulate a network once, and keep every node's edges."""

from __future__ import annotations

from itertools import chain

from boolchaos._native import twin as native
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive
from boolchaos.lattice.network import Network
from boolchaos.twin.chip import Start, draw_chip
from boolchaos.twin.edges import Edges
from boolchaos.twin.settings import TwinSettings, check_duration, check_step


def simulate(
    network: Network,
    settings: TwinSettings,
    duration: float,
    seed: int,
    *,
    design: str = "main",
    stretch: str = "",
    start: Start = "random",
    threads: int | None = None,
) -> Edges:
    """Simulate a network, and return the edges at each node's output pad.

    Parameters
    ----------
    network : Network
        The gates and wires, for example from `build_network`.
    settings : TwinSettings
        The physics of the gates, wires and readout.
    duration : float
        The time to record after the warm-up, in seconds.
    seed : int
        The random seed for the chip's timing, the start state and the noise.
    design : str, default "main"
        A name for the chip. Each name gives different time constants and delays.
    stretch : str, default ""
        A name for this run. Each name runs the same chip with a different random start and noise.
    start : {"random", "reset"} or sequence of int, default "random"
        The start state: random, all nodes low (as on the board), or one bit per node.
    threads : int, optional
        The number of threads. The result does not depend on it.

    Returns
    -------
    Edges
        The times at which each node's pad changed level.

    Raises
    ------
    ValueError
        If `network` or `start` is invalid, or `duration` is out of range.

    Examples
    --------
    >>> from boolchaos.lattice.graph import build_network
    >>> from boolchaos.lattice.settings import LatticeSettings
    >>> from boolchaos.twin.settings import TwinSettings
    >>> from boolchaos.twin.simulate import simulate
    >>> network = build_network(LatticeSettings(rows=4, cols=4))
    >>> edges = simulate(network, TwinSettings(), duration=2e-6, seed=1)
    >>> print(f"{edges.rates().mean():.1e} edges per second")
    4.9e+08 edges per second
    """
    chip = draw_chip(network, settings, seed, design)
    check_duration("the duration", duration, network.nodes)
    step = None if settings.is_exact(network.nodes) else settings.step
    if step and network.delays:
        check_step(step, [*chain(chip.time_constants, *chip.readout)], [*chain(*chip.delays)])
    recorder = native.Recorder(
        chip.to_native(start, derive(seed, design, stretch)),
        step,
        settings.warm_up,
        duration,
    )
    description = f"simulating {network.nodes} nodes for {duration * 1e6:g} µs"
    for _ in track(range(recorder.slices_left), description):
        recorder.advance(threads)
    starts_high, gaps = zip(*recorder.finish(), strict=True)
    return Edges(duration, recorder.tick, starts_high, gaps)
