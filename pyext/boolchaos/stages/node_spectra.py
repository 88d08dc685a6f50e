"""Compute the spectrum, bandwidth and autocorrelation of the nodes in one shard."""

from pathlib import Path

from boolchaos.analysis.node_spectra import NodeSpectrum, SpectraShard
from boolchaos.analysis.settings import SpectrumSettings
from boolchaos.core.progress import track
from boolchaos.waveforms.traces import read_traces


def main(*, traces: Path, shard: Path, spectrum: SpectrumSettings) -> None:
    """Write the spectrum of each node to `shard`."""
    listed = track(read_traces([traces]), "spectra")
    nodes = tuple(NodeSpectrum.of(trace.node, trace.load(), spectrum) for trace in listed)
    SpectraShard(nodes=nodes).write(shard)
