"""Spectrum, bandwidth and autocorrelation of one shard's nodes."""

from pathlib import Path

from boolchaos.analysis.node_spectra import NodeSpectrum, SpectraShard
from boolchaos.analysis.settings import SpectrumSettings
from boolchaos.core.progress import track
from boolchaos.waveforms.traces import read_traces


def main(*, traces: Path, shard: Path, spectrum: SpectrumSettings) -> None:
    """Write the shard's record."""
    listed = track(read_traces([traces]), "spectra")
    nodes = tuple(NodeSpectrum.of(trace.node, trace.load(), spectrum) for trace in listed)
    SpectraShard(nodes=nodes).write(shard)
