"""The two ways to exchange SCPI messages with a scope: its socket server, and VXI-11."""

import math
import socket
import time
from typing import Any

_VISA_CHUNK_BYTES = 1 << 18  # The timeout applies to each chunk.


class Socket:
    """A connection to the socket server. pyvisa-py would read it only 4 kB at a time."""

    def __init__(self, host: str, port: int, timeout: float) -> None:
        self._socket, self._timeout = socket.create_connection((host, port), timeout), timeout
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._pending = bytearray()

    def write(self, message: str) -> None:
        """Send one message."""
        self._socket.sendall(f"{message}\n".encode("latin-1"))

    def read_line(self) -> str:
        """Return the text up to the next line end."""
        deadline, searched = time.monotonic() + self._timeout, 0
        while (end := self._pending.find(b"\n", searched)) < 0:
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
            searched = len(self._pending)
            self._receive()
        return self._take(end + 1).decode("latin-1").strip()

    def read_into(self, target: memoryview) -> None:
        """Fill `target` with the next bytes. The timeout applies to each pause in the data."""
        if not self._pending:
            self._receive()
        start = self._take(len(target))
        target[: len(start)] = start
        filled = len(start)
        while filled < len(target):
            filled += _require_open(self._socket.recv_into(target[filled:]))

    def close(self) -> None:
        """Close the connection."""
        self._socket.close()

    def _receive(self) -> None:
        data = self._socket.recv(1 << 16)
        _require_open(len(data))
        self._pending += data

    def _take(self, count: int) -> bytearray:
        taken = self._pending[:count]
        del self._pending[:count]
        return taken


def _require_open(received: int) -> int:
    if not received:
        raise ConnectionError("it closed the connection")
    return received


class Visa:
    """A connection through pyvisa-py, with the same methods as `Socket`."""

    def __init__(self, address: str, timeout: float) -> None:
        import pyvisa  # It is slow to import, and only VXI-11 needs it.

        milliseconds = math.ceil(timeout * 1000)
        self._resource: Any = pyvisa.ResourceManager("@py").open_resource(
            address,
            open_timeout=milliseconds,
            timeout=milliseconds,
            read_termination="\n",
            write_termination="\n",
            encoding="latin-1",
        )
        # This discards old replies. A socket has no such command.
        self._resource.clear()

    def write(self, message: str) -> None:
        """Send one message."""
        self._resource.write(message)

    def read_line(self) -> str:
        """Return the text up to the next line end."""
        return str(self._resource.read()).strip()

    def read_into(self, target: memoryview) -> None:
        """Fill `target` with the next bytes."""
        # Otherwise every sample that equals a line feed would end a read.
        self._resource.read_termination = None
        try:
            for first in range(0, len(target), _VISA_CHUNK_BYTES):
                count = min(_VISA_CHUNK_BYTES, len(target) - first)
                target[first : first + count] = self._resource.read_bytes(count, count)
        finally:
            self._resource.read_termination = "\n"

    def close(self) -> None:
        """Close the connection."""
        self._resource.close()
