"""The `Scope` for a Tektronix: commands go over SCPI, and samples over TekHSI or `CURVe?`."""

from collections.abc import Iterator
from contextlib import contextmanager

from boolchaos.bench.errors import TransientError
from boolchaos.bench.recordings import Window
from boolchaos.bench.scope import Reading
from boolchaos.bench.settings import Inputs, ScopeSettings
from boolchaos.bench.tektronix.curve import CurveTransfer
from boolchaos.bench.tektronix.hsi import HsiTransfer, open_hsi
from boolchaos.bench.tektronix.scpi import Session, open_session
from boolchaos.bench.tektronix.setup import LENGTH, set_up
from boolchaos.bench.waiting import polls


class Tektronix:
    """A 4, 5 or 6 Series scope."""

    def __init__(
        self, session: Session, transfer: HsiTransfer | CurveTransfer, settings: ScopeSettings
    ) -> None:
        self._session, self._transfer, self._timeout = session, transfer, settings.timeout
        self._channels: tuple[int, ...] = ()
        self._samples = 0
        self.identity = session.identity

    def configure(self, inputs: Inputs, window: Window) -> dict[str, str]:
        """Stop the scope and set it up. Return the value that it reports for each setting."""
        self._channels, self._samples = inputs.channels, window.samples
        self._transfer.prepare(window)
        return set_up(self._session, inputs, window)

    def set_length(self, samples: int) -> int:
        """Change the record length, and return the length that the scope actually uses."""
        self._samples = round(self._session.number(f"{LENGTH} {samples};:{LENGTH}?"))
        return self._samples

    def arm(self) -> None:
        """Start a single acquisition, and wait until a trigger would be accepted."""
        self._transfer.expect()
        query = "ACQuire:STATE 1;:TRIGger:STATE?"
        for _ in polls(self._timeout):
            state = self._session.query(query)
            # A record that is held for us keeps the scope from acquiring.
            if not self._transfer.discard_early_record() and state == "READY":
                return
            query = "TRIGger:STATE?"
        raise TransientError(f"the scope did not arm; its trigger state is {state!r:.40}")

    def read(self) -> Reading:
        """Wait for the record of the trigger, and return it."""
        return self._transfer.read(self._channels, self._samples)


@contextmanager
def open_tektronix(settings: ScopeSettings) -> Iterator[Tektronix]:
    """Connect to the scope. Its set-up is not changed yet, in case someone else is using it."""
    with open_session(settings) as session:
        if settings.transfer == "curve":
            yield Tektronix(session, CurveTransfer(session, settings), settings)
        else:
            with open_hsi(session, settings) as transfer:
                yield Tektronix(session, transfer, settings)
