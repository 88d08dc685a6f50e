"""Drive the board and scope together, and check that each acquisition shows the selected nodes."""

import logging
import secrets
import time
from contextlib import ExitStack
from datetime import UTC, datetime
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.bench.hsi import Reader, open_reader
from boolchaos.bench.link import Link, open_link
from boolchaos.bench.recordings import Window
from boolchaos.bench.scpi import Control, open_control
from boolchaos.bench.settings import BenchSettings
from boolchaos.fpga.protocol import Reply
from boolchaos.fpga.records import Design
from boolchaos.waveforms.store import Conditions, Instruments, Row, Selection

_SAMPLES_COMPARED = 4096  # Noise makes two real records differ within a few samples.
_MARKER_LENGTHS = range(2000, 50_000, 1000)  # samples
_log = logging.getLogger(__name__)


class _Session(NamedTuple):
    link: Link
    control: Control
    reader: Reader
    instruments: Instruments
    setup: dict[str, str]


def require_design(state: Reply, design: Design) -> None:
    """Raise an error unless the board that sent `state` holds `design`."""
    if (state.design_id, state.nodes) != (design.design_id, design.nodes):
        raise BenchError(
            f"the board holds the wrong design: it has {state.design_id} ({state.nodes} nodes), "
            f"but {design.design_id} ({design.nodes} nodes) is needed; "
            "load it with `boolchaos program`"
        )


class Rig:
    """Takes acquisitions. After a fault, it reconnects and sets up the instruments again.

    `bitstream` is the SHA-256 of the build, if there is one. `restarts` counts how often the
    lattice was found stopped after the first connection.
    """

    def __init__(
        self, bench: BenchSettings, design: Design, window: Window, bitstream: str | None = None
    ) -> None:
        self._bench, self._design, self._window, self._bitstream = bench, design, window, bitstream
        self._open = ExitStack()
        self._session: _Session | None = None
        self._started = False
        self._last: NDArray[Any] = np.empty((0, 0))
        self.restarts = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._disconnect()

    def acquire(self, nodes: Selection) -> tuple[NDArray[Any], Conditions]:
        """Capture two nodes, counted from 1. Return a row of samples each, and the conditions."""
        attempt = 1
        while True:
            try:
                if self._session is None:
                    self._session = self._connect(nodes)
                return self._take(self._session, nodes)
            except TransientError as fault:
                self._disconnect()
                count = f"attempt {attempt} of {self._bench.attempts}"
                problem = f"nodes {nodes[0]} and {nodes[1]}, {count}: {fault}"
                if attempt == self._bench.attempts:
                    raise BenchError(problem) from None
                _log.warning("%s", problem)
                time.sleep(self._bench.scope.timeout * attempt / 10)
                attempt += 1

    def _connect(self, nodes: Selection) -> _Session:
        bench = self._bench
        link = self._open.enter_context(open_link(bench.board))
        state = link.status()
        require_design(state, self._design)
        if not state.running:
            if self._started:
                self.restarts += 1
            link.enable(True)
        self._started = True
        control = self._open.enter_context(open_control(bench.scope))
        if bench.kind == "lab":
            control.require_real()
        control.switch_on_data()
        # Connect before changing any settings, in case someone else is using the scope.
        reader = self._open.enter_context(open_reader(bench.scope))
        setup = control.configure(bench.inputs, self._window)
        instruments = Instruments(
            scope=control.identity,
            board=self._design.board,
            design_id=state.design_id,
            bitstream=self._bitstream,
        )
        session = _Session(link, control, reader, instruments, setup)
        link.select(*nodes)
        self._synchronise(session)
        return session

    def _synchronise(self, session: _Session) -> None:
        """Make sure that the next record read is the next record taken.

        Checking for a new data ID is not enough. A scope that is one record behind returns a new ID
        every time, but gives each node the waveform of the previous one. So a marker record with a
        random length is taken first, and everything up to it is discarded.
        """
        samples = self._window.samples
        marker = session.control.set_length(
            secrets.choice([n for n in _MARKER_LENGTHS if n != samples])
        )
        self._trigger_record(session, marker)
        session.reader.skip_to(self._bench.inputs.channels, marker)
        session.control.set_length(samples)

    def _trigger_record(self, session: _Session, samples: int) -> None:
        session.control.arm()
        session.link.trigger()
        session.control.await_acquisition(samples / self._window.sample_rate)

    def _disconnect(self) -> None:
        self._session = None
        self._open.close()

    def _take(self, session: _Session, nodes: Selection) -> tuple[NDArray[Any], Conditions]:
        channels = self._bench.inputs.channels
        session.link.select(*nodes)
        self._trigger_record(session, self._window.samples)
        now = datetime.now(UTC).isoformat(timespec="milliseconds")
        # Ask after the record is complete, to detect a reset at any time during the record.
        state = session.link.status()
        require_design(state, self._design)
        if state.selected != nodes or not state.running:
            raise TransientError("the board was reset during the acquisition")
        samples, headers = session.reader.read(channels, self._window)
        clipping = session.control.clipping(channels)
        self._reject_repeat(samples)
        rows = [
            Row(
                node=node,
                channel=channel,
                gain=header.verticalspacing,
                offset=header.verticaloffset,
                clipped=clipped,
            )
            for node, channel, header, clipped in zip(
                nodes, channels, headers, clipping, strict=True
            )
        ]
        return samples, Conditions(
            rows=(rows[0], rows[1]),
            dt=headers[0].horizontalspacing,
            time=now,
            instruments=session.instruments,
            setup=session.setup,
        )

    def _reject_repeat(self, samples: NDArray[Any]) -> None:
        """Detect old samples under a new data ID. Only the twin can really repeat its samples."""
        if self._bench.kind != "lab":
            return
        start = samples[:, :_SAMPLES_COMPARED].copy()
        for channel, new, old in zip(self._bench.inputs.channels, start, self._last, strict=False):
            if np.array_equal(new, old) and new.min() < new.max():
                raise TransientError(f"CH{channel} is stale: it repeats the last acquisition")
        self._last = start
