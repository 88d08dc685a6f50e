"""The virtual scope: its settings, its acquisitions and its SCPI commands.

The commands follow the reference in Tektronix's tm_devices package.
"""

import logging
import math
import re
import socket
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.bench.scope import VIRTUAL_IDENTITY
from boolchaos.bench.settings import Inputs
from boolchaos.fpga.protocol import Reply

CHANNELS = range(1, 9)

_CODES_PER_DIVISION = {8: 25, 16: 6400}
_BANDWIDTH = 6e9
_ARMING_SECONDS = 0.05
_log = logging.getLogger(__name__)

# The scope starts as a real one might: free-running, and set up for another experiment.
_DEFAULTS: dict[str, str | float] = {
    "HEADER": 0,
    "VERBOSE": 1,
    "HSINTERFACE:STATE": 0,
    "HSINTERFACE:TIMEOUT": 20,
    "DATA:SOURCE": "CH1",
    "DATA:ENCDG": "RIBINARY",
    "DATA:WIDTH": 1,
    "DATA:RESAMPLE": 1,
    "DATA:START": 1,
    "DATA:STOP": 1000,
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


@dataclass
class Access:
    """The names of the TekHSI clients, and which of them wait for, may take or hold a record."""

    clients: set[str] = field(default_factory=set)
    waiting: set[str] = field(default_factory=set)
    offered: set[str] = field(default_factory=set)
    holding: set[str] = field(default_factory=set)


def _encode(answer: str | bytes) -> bytes:
    return answer.encode("latin-1") if isinstance(answer, str) else answer


class VirtualScope:
    """A scope that is wired to a board as in `wiring`. Each change of state notifies `changed`.

    By default it has the two behaviours of real scopes that are the hardest for a driver. With
    `offers_only_to_waiting`, a client that starts to wait after the trigger must ask for the
    record. With `acquires_until_released`, it stops only when a connected client has released it.
    """

    def __init__(self, signal: Signal, wiring: Inputs, bits: int) -> None:
        self._signal, self._wiring, self._bits = signal, wiring, bits
        self.identity = VIRTUAL_IDENTITY
        self.offers_only_to_waiting = self.acquires_until_released = True
        self.settings = dict(_DEFAULTS)
        self.changed = threading.Condition()
        self.access = Access()
        self.sweep = Sweep(1, None, self._sampling())
        self._triggered = self._arming = False

    def trigger(self, board: Reply) -> None:
        """Take a sweep if the scope is ready and triggers on the board's trigger channel."""
        with self.changed:
            watched = self.settings["TRIGGER:A:EDGE:SOURCE"] == f"CH{self._wiring.trigger_channel}"
            if not watched or self._trigger_state() != "READY":
                return
            access = self.access
            self.sweep, self._triggered = (
                Sweep(self.sweep.number + 1, board, self._sampling()),
                True,
            )
            access.offered = set(access.waiting if self.offers_only_to_waiting else access.clients)
            if not (self.acquires_until_released and access.clients):
                self.finish()
            self.changed.notify_all()

    def finish(self) -> None:
        """End the acquisition of the latest sweep. A single sequence then stops."""
        if self._triggered and self.settings["ACQUIRE:STOPAFTER"] == "SEQUENCE":
            self.settings["ACQUIRE:STATE"] = 0
        self._triggered = False

    def max_sample_rate(self) -> float:
        """Return the highest rate without interpolation. The twin can be sampled at any rate."""
        return float(self.settings["HORIZONTAL:MODE:SAMPLERATE"])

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

    def execute(self, command: str) -> str | bytes | None:
        """Carry out one long-form command. As on a real scope, an invalid one gets no answer."""
        header, _, value = command.strip().lstrip(":").upper().partition(" ")
        try:
            with self.changed:
                if header.endswith("?"):
                    return self._answer(header[:-1])
                if header != "*CLS":
                    self._set(header, value)
        except (KeyError, ValueError):
            _log.info("the virtual scope ignored %r", command)
        return None

    def talk(self, client: socket.socket) -> None:
        """Serve one SCPI connection."""
        with client.makefile("rb") as lines:
            for line in lines:
                answers = [self.execute(part) for part in line.decode("latin-1").split(";")]
                if reply := b";".join(_encode(one) for one in answers if one is not None):
                    client.sendall(reply + b"\n")

    def _set(self, header: str, value: str) -> None:
        is_word = isinstance(self.settings[header], str)
        self.settings[header] = value if is_word else float(_WORDS.get(value, value))
        if header == "ACQUIRE:STATE":
            self._triggered, self._arming = False, bool(self.settings[header])
            self.access.offered.clear()

    def _trigger_state(self) -> str:
        if not self.settings["ACQUIRE:STATE"]:
            return "SAVE"
        if self._triggered:
            return "TRIGGER"
        # Tektronix's test server says that a scope does not acquire while a client holds its data.
        return "ARMED" if self.access.holding else "READY"

    def _finish_arming(self) -> None:
        """Take the time that a scope needs to arm, but skip it once a client is waiting."""
        access = self.access
        if self._arming and access.clients:
            self.changed.wait_for(lambda: access.waiting or access.holding, _ARMING_SECONDS)
        self._arming = False

    def _answer(self, header: str) -> str | bytes:
        if header == "*IDN":
            return self.identity
        if header == "TRIGGER:STATE":
            self._finish_arming()
            return self._trigger_state()
        if header == "ACQUIRE:MAXSAMPLERATE":
            return f"{self.max_sample_rate():.12G}"
        if header == "HORIZONTAL:MAIN:INTERPRATIO":
            rate = float(self.settings["HORIZONTAL:MODE:SAMPLERATE"])
            return str(math.ceil(rate / self.max_sample_rate()))
        if header == "CURVE" or header.startswith("WFMOUTPRE:"):
            return self._curve_answer(header)
        if channel := re.fullmatch(r"CH(\d):CLIPPING", header):
            codes = self.codes(self.sweep, int(channel[1]))
            limits = np.iinfo(codes.dtype)
            return str(int(codes.min() <= limits.min + 1 or codes.max() == limits.max))
        value = self.settings[header]
        return value if isinstance(value, str) else f"{value:.12G}"

    def _curve_answer(self, header: str) -> str | bytes:
        """Answer `CURVe?` or a query about its format. Only signed binary data are supported."""
        settings, channel = self.settings, int(str(self.settings["DATA:SOURCE"]).removeprefix("CH"))
        sampling, width = self.sweep.sampling[channel], int(settings["DATA:WIDTH"])
        order = {"RIBINARY": "MSB", "SRIBINARY": "LSB"}[str(settings["DATA:ENCDG"])]
        points = slice(int(settings["DATA:START"]) - 1, int(settings["DATA:STOP"]))
        shift = 8 * width - self._bits
        if header == "CURVE":
            codes = self.codes(self.sweep, channel)[points]
            if shift:
                codes = codes.astype(np.int16) << shift if shift > 0 else codes >> -shift
            codes = np.ascontiguousarray(codes, f"{'<' if order == 'LSB' else '>'}i{width}")
            return b"".join((b"#%X%d" % (len(str(codes.nbytes)), codes.nbytes), codes.data))
        preamble = {
            "BN_FMT": "RI",
            "BYT_NR": width,
            "BYT_OR": order,
            "NR_PT": len(range(sampling.samples)[points]),
            "XINCR": 1 / sampling.sample_rate,
            "YMULT": sampling.gain / 2**shift,
            "YOFF": 0.0,
            "YZERO": sampling.offset,
        }
        return str(preamble[header.removeprefix("WFMOUTPRE:")]).upper()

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
