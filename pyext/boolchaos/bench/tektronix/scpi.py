"""An SCPI session with a Tektronix scope, in which each reply belongs to its query."""

import math
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.bench.settings import ScopeSettings
from boolchaos.bench.tektronix.transports import Socket, Visa

_MAKER = "TEKTRONIX,"


class Session:
    """Sends commands and queries. It never sends `*OPC?`, which blocks if no trigger arrives."""

    def __init__(self, transport: Socket | Visa, settings: ScopeSettings) -> None:
        self._transport, self._settings = transport, settings
        self.identity = self._identify()
        self.send(["*CLS", "HEADer 0", "VERBose 1"])
        self.synchronise()

    def synchronise(self) -> None:
        """Discard replies until the one to a new query arrives.

        An old reply can be anything, even another identity. So the query has a random number of
        parts, by which its reply is recognised.
        """
        parts = 2 + secrets.randbelow(30)
        self.send([";:".join(["ACQuire:STATE?"] * parts) + ";*IDN?"])
        with _explain_failures(self._settings, "answer *IDN?"):
            for line in self._lines():
                if line.endswith(f";{self.identity}") and line.count(";") == parts:
                    return
        raise TransientError("the scope keeps sending replies that were not asked for")

    def send(self, commands: Iterable[str]) -> None:
        """Send each command as its own message, so that an unknown one cannot cancel the rest."""
        with _explain_failures(self._settings, "accept a command"):
            for command in commands:
                self._transport.write(command)

    def query(self, query: str) -> str:
        """Return the reply to one message."""
        with _explain_failures(self._settings, f"answer {query}"):
            self._transport.write(query)
            return self._transport.read_line()

    def query_all(self, *parts: str) -> list[str]:
        """Send commands and queries as one message, and return the reply to each query."""
        message = ";:".join(parts)
        reply = self.query(message)
        if len(answers := reply.split(";")) != message.count("?"):
            raise TransientError(f"the scope answered {message} with {reply!r:.80}")
        return answers

    def number(self, query: str) -> float:
        """Return the reply to one query as a number."""
        return parse_number(query, self.query(query))

    def query_block(self, query: str, target: memoryview, what: str) -> None:
        """Fill `target` with the binary block that answers `query`. `what` names it in errors."""
        with _explain_failures(self._settings, f"send all of {what}"):
            self._transport.write(query)
            start = self._read_bytes(2)
            if start[:1] != b"#" or start[1:] not in b"123456789ABCDEF":
                raise TransientError(f"{what} starts with {start!r}, so it is not a binary block")
            stated = int(self._read_bytes(int(start[1:], 16)))
            if stated != len(target):
                problem = (
                    "is incomplete" if stated < len(target) else "has more samples than stated"
                )
                raise TransientError(f"{what} {problem}: {stated:,} of {len(target):,} bytes")
            self._transport.read_into(target)
            if self._transport.read_line():
                raise TransientError(f"{what} has more samples than stated")

    def _read_bytes(self, count: int) -> bytes:
        data = bytearray(count)
        self._transport.read_into(memoryview(data))
        return bytes(data)

    def _identify(self) -> str:
        """Return the scope's identity. Another kind of instrument gets no further command."""
        line = None
        try:
            with _explain_failures(self._settings, "answer *IDN?"):
                self._transport.write("*IDN?")
                for line in self._lines():
                    if (start := line.upper().find(_MAKER)) >= 0:
                        return line[start:].partition(";")[0]
        except TransientError:
            if line is None:
                raise
        raise BenchError(
            f"{self._settings.host} answers *IDN? with {line!r:.80}, which is not a Tektronix "
            "scope; check bench.scope.host and bench.scope.driver, and that the protocol of the "
            "scope's socket server is None"
        )

    def _lines(self) -> Iterator[str]:
        deadline = time.monotonic() + self._settings.timeout
        while time.monotonic() < deadline:
            yield self._transport.read_line()


def parse_number(query: str, answer: str) -> float:
    """Return `answer` as a finite number. `query` names it in errors."""
    with suppress(ValueError):
        if math.isfinite(number := float(answer)):
            return number
    raise TransientError(f"the scope answered {query} with {answer!r:.40}")


@contextmanager
def _explain_failures(settings: ScopeSettings, action: str) -> Iterator[None]:
    try:
        yield
    except BenchError:
        raise
    # pyvisa-py passes on any exception from its transports, including a bare `Exception`.
    except Exception as error:
        port = f"port {settings.scpi_port}" if settings.scpi_port else "VXI-11"
        cause = getattr(error, "description", None) or getattr(error, "strerror", None) or error
        raise TransientError(
            f"the scope ({settings.host}, {port}) did not {action}: {str(cause).rstrip('.')}; "
            "check the network, bench.scope.host and scpi_port, and that its socket server is on"
        ) from None


@contextmanager
def open_session(settings: ScopeSettings) -> Iterator[Session]:
    """Open an SCPI session with the scope that the settings name."""
    if settings.host is None:
        raise BenchError("bench.scope.host is not set")
    transport: Socket | Visa
    with _explain_failures(settings, "accept a connection"):
        if settings.scpi_port is None:
            transport = Visa(f"TCPIP::{settings.host}::INSTR", settings.timeout)
        else:
            transport = Socket(settings.host, settings.scpi_port, settings.timeout)
    try:
        yield Session(transport, settings)
    finally:
        with suppress(TransientError), _explain_failures(settings, "close"):
            transport.close()
