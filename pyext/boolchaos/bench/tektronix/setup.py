"""Set up a scope's channels, time base and trigger, and check what it really uses."""

import logging
import math
from contextlib import suppress
from typing import NamedTuple

from boolchaos.bench.errors import BenchError
from boolchaos.bench.recordings import Window
from boolchaos.bench.settings import Inputs
from boolchaos.bench.tektronix.scpi import Session

LENGTH = "HORizontal:MODe:RECOrdlength"

_MAX_CHANNELS = 8
# This is above the scope's 20 to 350 MHz limit filters, which would remove short pulses.
_MIN_BANDWIDTH = 500e6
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
        _Setting(LENGTH, window.samples, "the window's duration"),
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


def set_up(session: Session, inputs: Inputs, window: Window) -> dict[str, str]:
    """Stop the scope and set it up. Return the value that it reports for each setting."""
    settings = _settings(inputs, window)
    bandwidths = [f"CH{number}:BANdwidth" for number in inputs.channels]
    # Channels share their converters, so an unused one can lower the sample rate. A scope with
    # fewer channels ignores these commands, but would not answer a query about them.
    used = (*inputs.channels, inputs.trigger_channel)
    unused = [number for number in range(1, _MAX_CHANNELS + 1) if number not in used]
    session.send(
        ["ACQuire:STATE 0"]
        + [f"DISplay:GLObal:CH{number}:STATE 0" for number in unused]
        + [f"{setting.header} {setting.text}" for setting in settings]
        + [f"{header} FULl" for header in bandwidths]
    )
    # Read back only after all settings are sent, because one setting may change another.
    answers = {setting.header: _read_back(session, setting) for setting in settings}
    for header in bandwidths:
        answers[header] = session.query(f"{header}?")
        with suppress(ValueError):
            if float(answers[header]) < _MIN_BANDWIDTH:
                _log.warning("%s is only %s Hz: short pulses are lost", header, answers[header])
    return answers | _refuse_interpolation(session, window)


def _read_back(session: Session, setting: _Setting) -> str:
    answer = session.query(f"{setting.header}?")
    if not setting.accepts(answer):
        advice = f"; set {setting.key} to a value that the scope offers" if setting.key else ""
        raise BenchError(
            f"the scope set {setting.header} to {answer:.40} when asked for {setting.text}{advice}"
        )
    return answer


def _refuse_interpolation(session: Session, window: Window) -> dict[str, str]:
    """A scope accepts rates above its real one, and then invents the samples in between."""
    headers = ("ACQuire:MAXSamplerate", "HORizontal:MAIn:INTERPRatio")
    max_rate, ratio = (session.number(f"{header}?") for header in headers)
    real_rate = min(max_rate, window.sample_rate / max(ratio, 1))
    if real_rate < window.sample_rate * (1 - 1e-6):
        raise BenchError(
            f"the scope reaches {window.sample_rate / 1e9:g} GS/s only by interpolation: with "
            f"these three channels it takes {real_rate / 1e9:g} GS/s; set the window's "
            f"sample_rate to {real_rate:g} or less"
        )
    return {headers[0]: f"{max_rate:.12G}", headers[1]: f"{ratio:.12G}"}
