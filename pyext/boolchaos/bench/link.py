"""The host's end of the UART: commands, checked against the state that the board echoes."""

import errno
import logging
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

import serial

from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.bench.settings import BoardSettings
from boolchaos.fpga.protocol import BAUD, SEQUENCES, Command, Decoder, Opcode, Reply

_SENDS = 4
_ADVICE = {
    errno.EACCES: "join the group that owns the port, often dialout, and log in again",
    errno.EAGAIN: "close the other program that has it open",
    errno.EBUSY: "close the other program that has it open",
}
_log = logging.getLogger(__name__)


class Port(Protocol):
    """An open serial port, whose reads and writes give up after a while."""

    def read(self, size: int, /) -> bytes:
        """Up to `size` bytes; fewer if no more came in time."""

    def write(self, data: bytes, /) -> int | None:
        """Send `data`."""


class Link:
    """Commands to a board. Each is sent again if its reply is lost, damaged, late or wrong."""

    def __init__(self, port: Port, timeout: float = 0.5) -> None:
        self._port, self._timeout = port, timeout
        # An adapter may still hold replies to the last run, which must not pass for ours.
        self._sequence = secrets.randbelow(SEQUENCES)

    def status(self) -> Reply:
        """The board's state."""
        return self._ask(Opcode.STATUS)

    def select(self, first: int, second: int) -> Reply:
        """Route two nodes, counted from 1, to outputs A and B."""
        return self._ask(Opcode.SELECT, (first, second))

    def trigger(self) -> Reply:
        """Fire the trigger output. The reply tells which nodes were selected when it fired."""
        return self._ask(Opcode.TRIGGER)

    def enable(self, running: bool) -> Reply:
        """Let the lattice run, or hold it."""
        return self._ask(Opcode.ENABLE, (int(running), 0))

    def _ask(self, opcode: Opcode, arguments: tuple[int, int] = (0, 0)) -> Reply:
        for _ in range(_SENDS):
            self._sequence = (self._sequence + 1) % SEQUENCES
            try:
                reply = self._exchange(Command(self._sequence, opcode, arguments))
            except OSError as error:
                raise TransientError(f"the connection to the board dropped ({error})") from None
            if isinstance(reply, str):
                problem = reply
            elif reply.refused:
                raise BenchError(
                    f"the board, of {reply.nodes} nodes, refused {opcode.name} {arguments}"
                )
            elif opcode == Opcode.SELECT and reply.selected != arguments:
                problem = f"the board echoed nodes {reply.selected} when asked for {arguments}"
            elif opcode == Opcode.ENABLE and reply.running != bool(arguments[0]):
                problem = "the board did not switch its lattice"
            else:
                return reply
            _log.info("%s: %s", opcode.name, problem)
        raise TransientError(problem)

    def _exchange(self, command: Command) -> Reply | str:
        """The reply to `command`, or what came in its place."""
        self._port.write(command.encode())
        deadline = time.monotonic() + self._timeout
        decoder, received, others = Decoder(Reply), 0, 0
        # To ask for more than completes a frame would be to sit out the port's timeout.
        while data := self._port.read(Reply.SIZE - (received - decoder.discarded) % Reply.SIZE):
            received += len(data)
            for reply in decoder.feed(data):
                if (reply.sequence, reply.opcode) == (command.sequence, command.opcode):
                    return reply
                others += 1
            if time.monotonic() > deadline:
                break
        if others:
            return "the board's replies are stale or late; try a longer bench.board.timeout"
        if received:
            return "the board's replies are corrupt; check the serial cable and adapter"
        return (
            "no reply from the board; check its power and serial cable, or `boolchaos program` it"
        )


@contextmanager
def open_link(board: BoardSettings) -> Iterator[Link]:
    """A link over the serial port in the settings."""
    if board.port is None:
        raise BenchError("bench.board.port is not set")
    try:
        port = serial.serial_for_url(
            board.port, BAUD, timeout=board.timeout, write_timeout=board.timeout, exclusive=True
        )
    except ValueError as error:
        raise BenchError(f"bench.board.port {board.port}: {error}") from None
    except OSError as error:
        # An adapter may vanish for a moment when its board is programmed.
        cause = os.strerror(error.errno) if error.errno else error
        advice = _ADVICE.get(error.errno or 0, "check the name, and that the adapter is plugged in")
        raise TransientError(
            f"cannot open bench.board.port {board.port}: {cause}; {advice}"
        ) from None
    try:
        yield Link(port, board.timeout)
    finally:
        port.close()
