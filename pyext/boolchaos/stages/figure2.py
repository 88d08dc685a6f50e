"""Draw figure 2."""

from pathlib import Path

from boolchaos.analysis.trains import pulse_counts, read_trains
from boolchaos.report.figures.figure2 import draw
from boolchaos.report.style import FigureFiles, save_figure
from boolchaos.source import Source
from boolchaos.tables import read_table
from boolchaos.waveforms.index import read_traces


def main(
    *,
    traces: list[Path],
    pulses: list[Path],
    pairs: Path,
    figure: FigureFiles,
    node: int,
    source: Source,
) -> None:
    """Show `node`; if it is missing or has no pulses, the node with the most."""
    counts = pulse_counts(pulses)
    if not counts.get(node):
        node = max(counts, key=lambda other: counts[other])
    trace = next(trace for trace in read_traces(traces) if trace.node == node)
    (train,) = read_trains(pulses, [node])
    save_figure(*draw(trace.load(), train, read_table(pairs)), figure, source)
