"""Copy the waveform that figure 2 shows into the results, before the waveforms are dropped."""

import shutil
from pathlib import Path

from boolchaos.analysis.trains import node_to_show
from boolchaos.core.storage import atomic
from boolchaos.waveforms.traces import TraceIndex, read_traces


def main(*, traces: list[Path], pulses: list[Path], shown: Path, samples: Path, node: int) -> None:
    """Copy one acquisition to `samples`, and write an index that lists only its trace."""
    node = node_to_show(pulses, node)
    trace = next(trace for trace in read_traces(traces) if trace.node == node)
    with atomic(samples) as scratch:
        shutil.copyfile(trace.path, scratch)
    copy = trace.model_copy(update={"path": samples.as_posix()})
    TraceIndex(source=TraceIndex.read(traces[0]).source, traces=(copy,)).write(shown)
