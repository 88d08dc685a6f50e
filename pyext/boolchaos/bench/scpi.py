"""Set up and arm a Tektronix 4, 5 or 6 Series scope over SCPI."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple, cast

import pyvisa
from pyvisa.resources import MessageBasedResource

from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.bench.recordings import Window
from boolchaos.bench.settings import Inputs, ScopeSettings
from boolchaos.bench.waiting import polls

VIRTUAL_IDENTITY = "TEKTRONIX,VIRTUAL (simulated by boolchaos),0,0"

# This is above the scope's 20 to 350 MHz limit filters, which would remove short pulses.
_MIN_BANDWIDTH = 500e6
_LENGTH = "HORizontal:MODe:RECOrdlength"
_log = logging.getLogger(__name__)


class _Setting(NamedTuple):
    """A command, its value, the config key that sets it, and how much the scope may round it."""

    header: str
    value: str | float
    key: str | None = None
    tolerance: float = 0.0

    @property
    def text(self) -> str:
        """The value as it is sent. The scope needs the sample rate without a decimal point."""
        return self.value if isinstance(self.value, str) else f"{self.value:.12g}"

    def accepts(self, answer: str) -> bool:
        if isinstance(self.value, str):
            return answer.upper() == self.value.upper()
        try:
            return math.isclose(float(answer), self.value, rel_tol=1e-9, abs_tol=self.tolerance)
        except ValueError:
            return False


def _settings(inputs: Inputs, window: Window) -> list[_Setting]:
    trigger = f"CH{inputs.trigger_channel}"
    # Each acquisition stores its actual scaling, so slight vertical rounding is harmless.
    tolerance = inputs.scale / 20
    found = [
        _Setting("ACQuire:STOPAfter", "SEQuence"),
        _Setting("ACQuire:SEQuence:NUMSEQuence", 1),
        _Setting("ACQuire:MODe", "SAMple"),
        _Setting("ACQuire:FASTAcq:STATE", 0),
        _Setting("HORizontal:FASTframe:STATE", 0),
    ]
    for number in (*inputs.channels, inputs.trigger_channel):
        found += [
            # DISplay:GLObal is documented to work only on a channel that has been added.
            _Setting(f"SELect:CH{number}", 1),
            _Setting(f"DISplay:GLObal:CH{number}:STATE", 1),
            _Setting(f"CH{number}:TERmination", 50),
            _Setting(f"CH{number}:COUPling", "DC"),
            _Setting(f"CH{number}:INVert", 0),
            _Setting(f"CH{number}:POSition", 0),
            _Setting(f"CH{number}:SCAle", inputs.scale, "bench.inputs.scale", tolerance),
            _Setting(f"CH{number}:OFFSet", inputs.offset, "bench.inputs.offset", tolerance),
        ]
    return [
        *found,
        _Setting("HORizontal:MODe", "MANual"),
        _Setting("HORizontal:MODe:SAMPLERate", window.sample_rate, "the window's sample_rate"),
        _Setting(_LENGTH, window.samples, "the window's duration"),
        _Setting("TRIGger:A:TYPe", "EDGE"),
        _Setting("TRIGger:A:EDGE:SOUrce", trigger),
        _Setting("TRIGger:A:EDGE:SLOpe", "RISe"),
        _Setting("TRIGger:A:EDGE:COUPling", "DC"),
        _Setting(
            f"TRIGger:A:LEVel:{trigger}",
            inputs.trigger_level,
            "bench.inputs.trigger_level",
            tolerance,
        ),
        _Setting("TRIGger:A:MODe", "NORMal"),
        _Setting("TRIGger:B:STATE", 0),
    ]


class Control:
    """An SCPI session. It never sends `*OPC?`, because that query blocks if no trigger arrives."""

    def __init__(self, resource: MessageBasedResource, scope: ScopeSettings) -> None:
        self._resource, self._scope = resource, scope
        self.identity = self._query("*IDN?")
        if not self.identity.upper().startswith("TEKTRONIX,"):
            raise BenchError(
                f"{scope.host} answers *IDN? with {self.identity!r:.80}, which is not a "
                "Tektronix scope; check bench.scope.host, and that the protocol of the scope's "
                "socket server is None"
            )

    def require_real(self) -> None:
        """Raise an error for the virtual scope, whose samples must not be labelled as measured."""
        if self.identity == VIRTUAL_IDENTITY:
            raise BenchError(
                f"{self._scope.host} is the virtual scope, but a lab's data are labelled as "
                "measured; set bench.scope.host to a real scope, or bench.kind to virtual"
            )

    def switch_on_data(self) -> None:
        """Switch on the high-speed interface, which is off when a scope starts."""
        self._send(["HEADer 0", "VERBose 1", "HSInterface:STATe 1"])
        self._read_back(_Setting("HSInterface:STATe", 1))

    def configure(self, inputs: Inputs, window: Window) -> dict[str, str]:
        """Stop the scope and set it up. Return the value that it reports for each setting."""
        settings = _settings(inputs, window)
        bandwidths = [f"CH{number}:BANdwidth" for number in inputs.channels]
        self._send(
            ["ACQuire:STATE 0"]
            + [f"{setting.header} {setting.text}" for setting in settings]
            + [f"{header} FULl" for header in bandwidths]
        )
        # Read back only after all settings are sent, because one setting may change another.
        answers = {s.header: self._read_back(s) for s in (*settings, _Setting("ACQuire:STATE", 0))}
        for header in bandwidths:
            answers[header] = self._query(f"{header}?")
            with suppress(ValueError):
                if float(answers[header]) < _MIN_BANDWIDTH:
                    _log.warning("%s is only %s Hz: short pulses are lost", header, answers[header])
        return answers

    def set_length(self, samples: int) -> int:
        """Change the record length, and return the length that the scope actually uses."""
        answer = self._query(f"{_LENGTH} {samples};:{_LENGTH}?")
        try:
            return round(float(answer))
        except (ValueError, OverflowError):
            raise TransientError(f"the scope answered {_LENGTH}? with {answer!r:.40}") from None

    def arm(self) -> None:
        """Start a single acquisition, and wait until a trigger would be accepted."""
        query = "ACQuire:STATE 1;:TRIGger:STATE?"
        for _ in polls(self._scope.timeout):
            if (state := self._query(query)) == "READY":
                return
            query = "TRIGger:STATE?"
        raise TransientError(f"the scope did not arm; its trigger state is {state!r:.40}")

    def await_acquisition(self, duration: float) -> None:
        """Wait until the scope has taken a record of `duration` seconds and stopped."""
        for _ in polls(self._scope.timeout + duration):
            if self._query("ACQuire:STATE?") == "0":
                return
        raise TransientError(
            "the scope saw no trigger; check the trigger cable, bench.inputs.trigger_channel "
            "and bench.inputs.trigger_level"
        )

    def clipping(self, channels: tuple[int, ...]) -> list[bool]:
        """Return, for each channel, whether it clipped in the last acquisition."""
        answers = self._query(";:".join(f"CH{n}:CLIPping?" for n in channels)).split(";")
        if len(answers) != len(channels) or not set(answers) <= {"0", "1"}:
            raise TransientError(f"the scope answered CLIPping? with {answers!r:.80}")
        return [answer == "1" for answer in answers]

    def _read_back(self, setting: _Setting) -> str:
        answer = self._query(f"{setting.header}?")
        if not setting.accepts(answer):
            advice = f"; set {setting.key} to a value that the scope offers" if setting.key else ""
            raise BenchError(
                f"the scope set {setting.header} to {answer:.40} "
                f"when asked for {setting.text}{advice}"
            )
        return answer

    def _send(self, commands: list[str]) -> None:
        with _explain_failures(self._scope, "accept its settings"):
            for command in commands:
                self._resource.write(command)

    def _query(self, query: str) -> str:
        with _explain_failures(self._scope, f"answer {query}"):
            return self._resource.query(query).strip()


@contextmanager
def _explain_failures(scope: ScopeSettings, action: str) -> Iterator[None]:
    try:
        yield
    # pyvisa-py passes on any exception from its transports, including a bare `Exception`.
    except Exception as error:
        port = f"port {scope.scpi_port}" if scope.scpi_port else "VXI-11"
        cause = getattr(error, "description", None) or getattr(error, "strerror", None) or error
        raise TransientError(
            f"the scope ({scope.host}, {port}) did not {action}: {str(cause).rstrip('.')}; "
            "check the network, bench.scope.host and scpi_port, and that its socket server is on"
        ) from None


@contextmanager
def open_control(scope: ScopeSettings) -> Iterator[Control]:
    """Open an SCPI session with the scope that the settings name."""
    if scope.host is None:
        raise BenchError("bench.scope.host is not set")
    address = f"{scope.scpi_port}::SOCKET" if scope.scpi_port else "INSTR"
    milliseconds = math.ceil(scope.timeout * 1000)
    with _explain_failures(scope, "accept a connection"):
        resource = pyvisa.ResourceManager("@py").open_resource(
            f"TCPIP::{scope.host}::{address}",
            open_timeout=milliseconds,
            timeout=milliseconds,
            read_termination="\n",
            write_termination="\n",
            encoding="latin-1",
        )
    try:
        yield Control(cast("MessageBasedResource", resource), scope)
    finally:
        with suppress(TransientError), _explain_failures(scope, "close"):
            resource.close()
