"""Simulate a network once, and keep every node's edges."""

from boolchaos._native import twin as native
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError
from boolchaos.lattice.network import Network
from boolchaos.twin.chip import Start, draw_chip
from boolchaos.twin.edges import Edges
from boolchaos.twin.settings import TwinSettings

# Some 6 GB of edges at the default rate, and forty times the paper's longest record.
_MAX_NODE_SECONDS = 10.0


def check_duration(name: str, duration: float, nodes: int) -> None:
    """Refuse a time that is not positive, or so long that its unit must be a mistake."""
    longest = _MAX_NODE_SECONDS / nodes
    if not 1e-12 <= duration <= longest:
        raise InputError(
            f"{name} is {duration:g} s; the twin simulates {nodes} nodes for 1e-12 to "
            f"{longest:.3g} s"
        )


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
    """The edges at each node's pad during `duration` seconds, after the warm-up.

    `seed` and `design` choose the chip. Each name given as `stretch` is another run of that chip,
    with its own random start and noise. The result does not depend on `threads`.
    """
    chip = draw_chip(network, settings, seed, design)
    check_duration("the duration", duration, network.nodes)
    recorder = native.Recorder(
        chip.release(start, derive(seed, design, stretch)),
        None if settings.is_exact(network.nodes) else settings.step,
        settings.warm_up,
        duration,
    )
    what = f"simulating {network.nodes} nodes for {duration * 1e6:g} µs"
    for _ in track(range(recorder.slices_left), what):
        recorder.advance(threads)
    starts_high, gaps = zip(*recorder.finish(), strict=True)
    return Edges(duration, recorder.tick, starts_high, gaps)
