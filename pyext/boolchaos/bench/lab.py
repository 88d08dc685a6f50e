"""Prepare a lab's bench for a capture."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from boolchaos.bench.errors import BenchError
from boolchaos.bench.link import open_link
from boolchaos.bench.lock import hold_bench
from boolchaos.bench.recordings import Window
from boolchaos.bench.rig import Rig, require_design
from boolchaos.bench.settings import BenchSettings
from boolchaos.core.progress import NOTICE
from boolchaos.fpga.program import program
from boolchaos.fpga.records import Build, Design
from boolchaos.fpga.settings import FpgaSettings

_log = logging.getLogger(__name__)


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
