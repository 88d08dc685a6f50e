"""Read records over SCPI with `CURVe?`, for scopes that have no TekHSI."""

import numpy as np

from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.bench.recordings import MAX_SAMPLES, Window
from boolchaos.bench.scope import Reading
from boolchaos.bench.settings import ScopeSettings
from boolchaos.bench.tektronix.acquisition import await_stop
from boolchaos.bench.tektronix.scpi import Session, parse_number

_FORMAT = ("BN_Fmt", "BYT_Nr", "BYT_Or")
_NUMBERS = ("NR_Pt", "XINcr", "YMUlt", "YOFf", "YZEro")
# If 12-bit samples take this many values, the chance that all are multiples of 256 is 16⁻⁸.
_MIN_DISTINCT_CODES = 8


class CurveTransfer:
    """Gets each record after the scope has stopped, when nothing can replace it."""

    def __init__(self, session: Session, settings: ScopeSettings) -> None:
        self._session, self._timeout = session, settings.timeout
        self._duration, self._width = 0.0, 2

    def prepare(self, window: Window) -> None:
        """Ask for signed samples of two bytes. One byte would drop the low bits of 12-bit ones."""
        self._duration, self._width = window.duration, 2
        self._session.send(["DATa:ENCdg SRIbinary", "DATa:RESample 1"])

    def expect(self) -> None:
        """Do nothing, since the record is asked for afterwards."""

    def discard_early_record(self) -> bool:
        """Return False, since the scope never sends a record unasked."""
        return False

    def read(self, channels: tuple[int, ...], samples: int) -> Reading:
        """Wait for the scope to stop, and return its record, which must have this length."""
        clipped = await_stop(self._session, channels, self._timeout + self._duration)
        codes = np.empty((len(channels), samples), f"<i{self._width}")
        scales = []
        for number, row in zip(channels, codes, strict=True):
            scales.append(self._select(number, samples))
            self._session.query_block("CURVe?", row.view(np.uint8).data, f"CH{number}")
        intervals, gains, offsets = zip(*scales, strict=True)
        if len(set(intervals)) > 1:
            raise TransientError("the two channels do not have the same sample rate")
        # If the low bytes are only padding, store the 8-bit samples that TekHSI would have sent.
        if self._width == 2 and not np.bitwise_or.reduce(codes, axis=None) & 0xFF:
            codes, gains = (codes >> 8).astype(np.int8), tuple(256 * gain for gain in gains)
            # The depth depends only on the set-up, so later records need only half the bytes.
            if len(np.unique(codes[:, :4096])) >= _MIN_DISTINCT_CODES:
                self._width = 1
        return Reading(codes, intervals[0], gains, offsets, clipped)

    def _select(self, number: int, samples: int) -> tuple[float, float, float]:
        """Make a channel the source. Return its sample interval, gain and offset."""
        source, *answers = self._session.query_all(
            f"DATa:SOUrce CH{number}",
            f"DATa:WIDth {self._width}",
            # Ask for everything. An old, longer record would otherwise be cut to the right length.
            "DATa:STARt 1",
            f"DATa:STOP {MAX_SAMPLES}",
            "DATa:SOUrce?",
            *(f"WFMOutpre:{name}?" for name in (*_FORMAT, *_NUMBERS)),
        )
        if source.upper() != f"CH{number}":
            raise TransientError(f"the scope sent {source.lower()!r:.40} for CH{number}")
        preamble = dict(zip((*_FORMAT, *_NUMBERS), answers, strict=True))
        count, interval, gain, zero_code, zero_volts = (
            parse_number(f"WFMOutpre:{name}?", preamble[name]) for name in _NUMBERS
        )
        if count == 0:
            raise TransientError(f"the scope offers only an empty header for CH{number}")
        if count != samples:
            raise TransientError(
                f"the scope offers only a stale acquisition for CH{number}, with {count:,.0f} "
                f"samples instead of {samples:,}"
            )
        expected = {"BN_Fmt": "RI", "BYT_Nr": str(self._width)}
        if self._width > 1:
            expected["BYT_Or"] = "LSB"
        for name, wanted in expected.items():
            if preamble[name].upper() != wanted:
                raise BenchError(
                    f"the scope set WFMOutpre:{name} to {preamble[name]:.40} "
                    f"when asked for {wanted}"
                )
        return interval, gain, zero_volts - zero_code * gain
