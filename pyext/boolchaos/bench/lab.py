"""Name a lab's data sets, and prepare its bench for a capture."""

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
from boolchaos.fpga.program import program
from boolchaos.fpga.records import Build, Design
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.waveforms.store import DataSet, Store

_log = logging.getLogger(__name__)


def lab_data_set(recording: Recording, design: Design, bench: BenchSettings) -> DataSet:
    """Return the data set that these settings describe.

    The fields are listed one by one, so that a new setting or release cannot change the key of an
    existing data set.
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
            # This includes the case of an unprogrammed board, which does not reply.
            _log.info("%s", reason)
        else:
            return
    _log.log(NOTICE, "programming the board with design %s", design.design_id)
    program(build, fpga)


@contextmanager
def lab_rig(
    bench: BenchSettings, design: Design, window: Window, build: Path | None, fpga: FpgaSettings
) -> Iterator[Rig]:
    """Lock the bench and yield its rig.

    If `build` names a build record, the board is programmed with it first, unless the board already
    holds that design.
    """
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
    """Create and return the folder of watch logs for this design, label and recording window."""
    store = Store(root, lab_data_set(recording.model_copy(update={"name": "watch"}), design, bench))
    store.prepare()
    return store.folder
