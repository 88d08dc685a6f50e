"""The virtual scope: its settings, its acquisitions and its SCPI commands."""

import logging
import re
import socket
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.bench.scpi import VIRTUAL_IDENTITY
from boolchaos.bench.settings import Inputs
from boolchaos.fpga.protocol import Reply

CHANNELS = range(1, 9)

_CODES_PER_DIVISION = {8: 25, 16: 6400}
_BANDWIDTH = 6e9
_log = logging.getLogger(__name__)

# The scope starts as a real one might: free-running, and set up for another experiment.
_DEFAULTS: dict[str, str | float] = {
    "HEADER": 0,
    "VERBOSE": 1,
    "HSINTERFACE:STATE": 0,
    "ACQUIRE:STATE": 1,
    "ACQUIRE:STOPAFTER": "RUNSTOP",
    "ACQUIRE:SEQUENCE:NUMSEQUENCE": 1,
    "ACQUIRE:MODE": "SAMPLE",
    "ACQUIRE:FASTACQ:STATE": 0,
    "HORIZONTAL:FASTFRAME:STATE": 0,
    "HORIZONTAL:MODE": "AUTO",
    "HORIZONTAL:MODE:SAMPLERATE": 6.25e9,
    "HORIZONTAL:MODE:RECORDLENGTH": 1000,
    "TRIGGER:A:TYPE": "EDGE",
    "TRIGGER:A:EDGE:SOURCE": "CH1",
    "TRIGGER:A:EDGE:SLOPE": "RISE",
    "TRIGGER:A:EDGE:COUPLING": "DC",
    "TRIGGER:A:MODE": "AUTO",
    "TRIGGER:B:STATE": 0,
    **{
        header.format(number): value
        for number in CHANNELS
        for header, value in (
            ("SELECT:CH{}", int(number == 1)),
            ("DISPLAY:GLOBAL:CH{}:STATE", int(number == 1)),
            ("CH{}:TERMINATION", 1e6),
            ("CH{}:COUPLING", "DC"),
            ("CH{}:INVERT", 0),
            ("CH{}:POSITION", 0),
            ("CH{}:SCALE", 0.1),
            ("CH{}:OFFSET", 0),
            ("CH{}:BANDWIDTH", _BANDWIDTH),
            ("TRIGGER:A:LEVEL:CH{}", 0),
        )
    },
}
_WORDS = {"ON": 1, "RUN": 1, "OFF": 0, "STOP": 0, "FULL": _BANDWIDTH}


class Sampling(NamedTuple):
    """How a channel is digitised: volts = code × `gain` + `offset`."""

    sample_rate: float
    samples: int
    gain: float
    offset: float
    dtype: np.dtype[Any]


Signal = Callable[[tuple[int, int], int, Sampling], NDArray[Any]]
"""Given the two selected nodes (counted from 1), return the codes on output 0 (A) or 1 (B)."""


@dataclass
class Sweep:
    """One acquisition: the board's state at the trigger, and the channels that were on."""

    number: int
    board: Reply | None
    sampling: dict[int, Sampling]
    codes: dict[int, NDArray[Any]] = field(default_factory=dict)


class VirtualScope:
    """A scope that is wired to a board as in `wiring`. Each new sweep notifies `changed`."""

    def __init__(self, signal: Signal, wiring: Inputs, bits: int) -> None:
        self._signal, self._wiring, self._bits = signal, wiring, bits
        self.identity = VIRTUAL_IDENTITY
        self.settings = dict(_DEFAULTS)
        self.changed = threading.Condition()
        self.sweep = Sweep(1, None, self._sampling())

    def trigger(self, board: Reply) -> None:
        """Take a sweep if the scope is armed and triggers on the board's trigger channel."""
        with self.changed:
            watched = self.settings["TRIGGER:A:EDGE:SOURCE"] == f"CH{self._wiring.trigger_channel}"
            if watched and self.settings["ACQUIRE:STATE"]:
                self.sweep = Sweep(self.sweep.number + 1, board, self._sampling())
                if self.settings["ACQUIRE:STOPAFTER"] == "SEQUENCE":
                    self.settings["ACQUIRE:STATE"] = 0
                self.changed.notify_all()

    def codes(self, sweep: Sweep, channel: int) -> NDArray[Any]:
        """Return a channel's samples, which are rendered on first use.

        A channel that is not wired to output A or B shows 0 V.
        """
        if channel not in sweep.codes:
            sampling, board, outputs = sweep.sampling[channel], sweep.board, self._wiring.channels
            if board is not None and board.running and channel in outputs:
                codes = self._signal(board.selected, outputs.index(channel), sampling)
            else:
                limits = np.iinfo(sampling.dtype)
                zero = np.clip(round(-sampling.offset / sampling.gain), limits.min, limits.max)
                codes = np.full(sampling.samples, zero, sampling.dtype)
            sweep.codes[channel] = codes
        return sweep.codes[channel]

    def execute(self, command: str) -> str | None:
        """Carry out one long-form command. As on a real scope, an invalid one gets no answer."""
        header, _, value = command.strip().lstrip(":").upper().partition(" ")
        try:
            if header.endswith("?"):
                return self._answer(header[:-1])
            is_word = isinstance(self.settings[header], str)
            self.settings[header] = value if is_word else float(_WORDS.get(value, value))
        except (KeyError, ValueError):
            _log.info("the virtual scope ignored %r", command)
        return None

    def talk(self, client: socket.socket) -> None:
        """Serve one SCPI connection."""
        with client.makefile("rb") as lines:
            for line in lines:
                answers = [self.execute(part) for part in line.decode("latin-1").split(";")]
                if reply := ";".join(answer for answer in answers if answer is not None):
                    client.sendall(f"{reply}\n".encode())

    def _answer(self, header: str) -> str:
        if header == "*IDN":
            return self.identity
        if header == "TRIGGER:STATE":
            return "READY" if self.settings["ACQUIRE:STATE"] else "SAVE"
        if channel := re.fullmatch(r"CH(\d):CLIPPING", header):
            codes = self.codes(self.sweep, int(channel[1]))
            limits = np.iinfo(codes.dtype)
            return str(int(codes.min() <= limits.min + 1 or codes.max() == limits.max))
        value = self.settings[header]
        return value if isinstance(value, str) else f"{value:.12G}"

    def _sampling(self) -> dict[int, Sampling]:
        def number(header: str) -> float:
            return float(self.settings[header])

        return {
            channel: Sampling(
                sample_rate=number("HORIZONTAL:MODE:SAMPLERATE"),
                samples=round(number("HORIZONTAL:MODE:RECORDLENGTH")),
                gain=number(f"CH{channel}:SCALE") / _CODES_PER_DIVISION[self._bits],
                offset=number(f"CH{channel}:OFFSET"),
                dtype=np.dtype(f"int{self._bits}"),
            )
            for channel in CHANNELS
            if number(f"SELECT:CH{channel}") and number(f"DISPLAY:GLOBAL:CH{channel}:STATE")
        }
