"""A session with a board that holds the chip design, and the record of what was measured in it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from boolchaos._native import BUILT_FROM, VERSION
from boolchaos.bench.lock import hold_board
from boolchaos.bench.settings import BenchSettings
from boolchaos.chip.design import ChipDesign
from boolchaos.chip.link import ChipLink, open_chip
from boolchaos.core.source import Source
from boolchaos.core.storage import Record, sha256
from boolchaos.errors import InputError
from boolchaos.fpga.project import render


class Measurement(Record):
    """The provenance of the files that `boolchaos chip play` or `boolchaos chip bits` wrote."""

    source: Source
    complete: bool  # false if a fault or the user stopped the command early
    started: str
    finished: str
    boolchaos: str
    built_from: str
    label: str
    port: str
    board: str
    design_id: str  # as the board reported it
    lattice: dict[str, Any]
    circuit: dict[str, Any]
    clock_rate: int
    taps: list[int]  # counted from 1
    details: dict[str, Any]
    files: dict[str, str]  # the SHA-256 of each file, by name


@dataclass(frozen=True)
class Session:
    """An open link to a board whose design ID has been checked."""

    link: ChipLink
    design: ChipDesign
    design_id: str
    bench: BenchSettings
    started: datetime

    def record(self, files: Iterable[Path], *, complete: bool, **details: Any) -> Measurement:
        """Return the provenance of `files`."""
        return Measurement(
            source=Source.LAB,
            complete=complete,
            started=self.started.isoformat(timespec="seconds"),
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
            boolchaos=VERSION,
            built_from=BUILT_FROM,
            label=self.bench.label,
            port=str(self.bench.board.port),
            board=self.design.plan.board.name,
            design_id=self.design_id,
            lattice=self.design.plan.lattice.model_dump(mode="json"),
            circuit=self.design.circuit.model_dump(mode="json"),
            clock_rate=self.design.clock_rate,
            taps=[tap + 1 for tap in self.design.taps],
            details=details,
            files={file.name: sha256(file) for file in files},
        )


@contextmanager
def open_session(design: ChipDesign, bench: BenchSettings) -> Iterator[Session]:
    """Lock the board, check that it holds `design`, and start its lattice."""
    if bench.board.port is None:
        raise InputError("set bench.board.port, in config.yaml or with --set")
    design_id = render(design.plan).design_id
    with hold_board(bench.board), open_chip(bench.board) as link:
        link.start(design_id)
        yield Session(link, design, design_id, bench, datetime.now(UTC))
