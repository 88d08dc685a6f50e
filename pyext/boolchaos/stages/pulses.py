"""Cut one shard's traces into pulses."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from boolchaos.analysis.cautions import Caution
from boolchaos.analysis.pulses import extract
from boolchaos.analysis.settings import PulseSettings
from boolchaos.analysis.trains import PulseTrain, write_trains
from boolchaos.core.progress import track
from boolchaos.core.wording import name_nodes
from boolchaos.errors import InputError
from boolchaos.waveforms.traces import read_traces

_log = logging.getLogger(__name__)


def main(*, traces: Path, trains: Path, pulses: PulseSettings) -> None:
    """Write the pulse trains. Log one warning per kind of problem, naming the nodes with it."""
    nodes_by_caution: dict[Caution, list[int]] = defaultdict(list)

    def extract_trains() -> Iterator[PulseTrain]:
        for trace in track(read_traces([traces]), "traces cut into pulses"):
            waveform = trace.load()
            try:
                extracted = extract(waveform, pulses)
            except InputError as error:
                raise InputError(f"{trace.path} (node {trace.node}): {error}") from None
            for caution in extracted.cautions:
                nodes_by_caution[caution].append(trace.node)
            yield PulseTrain(
                trace.node,
                trace.acquisition,
                extracted.widths,
                waveform.dt,
                waveform.samples,
                extracted.threshold,
                extracted.frames,
            )

    write_trains(extract_trains(), trains)
    for caution, nodes in nodes_by_caution.items():
        _log.warning("%s: %s", name_nodes(nodes), caution.message("pulses.threshold"))
