"""Compute the pulse rate, width distributions and lagged NMI of the nodes in one shard."""

from pathlib import Path

from boolchaos.analysis.node_pulses import NodePulses, PulsesShard
from boolchaos.analysis.trains import read_trains
from boolchaos.core.progress import track


def main(*, pulses: Path, shard: Path, lags: int, bins: int, seed: int) -> None:
    """Write the pulse statistics of each node to `shard`."""
    trains = track(read_trains([pulses]), "pulse statistics")
    nodes = tuple(NodePulses.of(train, lags, bins, seed) for train in trains)
    PulsesShard(nodes=nodes).write(shard)
