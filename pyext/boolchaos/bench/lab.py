"""The lab's bench: what names its data sets, and getting it ready."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from boolchaos.bench.errors import BenchError
from boolchaos.bench.link import open_link
from boolchaos.bench.lock import hold_bench
from boolchaos.bench.recordings import Recording, Window
from boolchaos.bench.rig import Rig, require_design
from boolchaos.bench.settings import BenchSettings
from boolchaos.core.progress import NOTICE
from boolchaos.core.source import Source
from boolchaos.fpga.build import Build
from boolchaos.fpga.design import Design
from boolchaos.fpga.program import program
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.waveforms.store import DataSet, Store

_log = logging.getLogger(__name__)


def lab_data_set(recording: Recording, design: Design, bench: BenchSettings) -> DataSet:
    """The data set that these settings ask for.

    The fields are picked one by one, so that no new setting and no release changes a key.
    """
    inputs = bench.inputs
    return DataSet(
        source=Source.LAB,
        recording=recording.name,
        label=bench.label,
        identity={
            "board": design.board,
            "design_id": design.design_id,
            "sample_rate": recording.window.sample_rate,
            "samples": recording.window.samples,
            "channels": list(inputs.channels),
            "scale": inputs.scale,
            "offset": inputs.offset,
        },
    )


def _load_design(bench: BenchSettings, design: Design, build: Path, fpga: FpgaSettings) -> None:
    with open_link(bench.board) as link:
        try:
            require_design(link.status(), design)
        except BenchError as reason:
            # A board with no design in it is silent.
            _log.info("%s", reason)
        else:
            return
    _log.log(NOTICE, "programming the board with design %s", design.design_id)
    program(build, fpga)


@contextmanager
def lab_rig(
    bench: BenchSettings, design: Design, window: Window, build: Path | None, fpga: FpgaSettings
) -> Iterator[Rig]:
    """Hold the bench. Given the record of a `build`, load it unless the board has that design."""
    bench.require_addresses()
    if not design.placed:
        raise BenchError(f"a design of {design.nodes} nodes does not fit the {design.board}")
    with hold_bench(bench):
        if build is not None:
            _load_design(bench, design, build, fpga)
        bitstream = None if build is None else Build.read(build).sha256
        with Rig(bench, design, window, bitstream) as rig:
            yield rig


def watch_folder(root: Path, recording: Recording, design: Design, bench: BenchSettings) -> Path:
    """Where the watches of this design and label are logged, in the window of `recording`."""
    store = Store(root, lab_data_set(recording.model_copy(update={"name": "watch"}), design, bench))
    store.prepare()
    return store.folder
