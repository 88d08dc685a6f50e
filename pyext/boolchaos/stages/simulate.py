"""Simulate one recording's design, as read back from its Verilog."""

import logging
from pathlib import Path

from boolchaos.lattice.network import Network
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.simulate import simulate

_log = logging.getLogger(__name__)


def main(
    *,
    network: Path,
    edges: Path,
    recording: str,
    design: str,
    duration: float,
    twin: TwinSettings,
    seed: int,
    threads: int,
) -> None:
    """Write every node's edges. Recordings of the same design are separate runs of one chip."""
    result = simulate(
        Network.read(network),
        twin,
        duration,
        seed,
        design=design,
        stretch=recording,
        threads=threads,
    )
    _log.info("the mean rate at the pads is %.4g edges per second", result.rates().mean())
    result.write(edges)
