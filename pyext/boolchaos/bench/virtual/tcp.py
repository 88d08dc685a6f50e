"""A small TCP server on a free loopback port."""

import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

LOOPBACK = "127.0.0.1"


@contextmanager
def serve(talk: Callable[[socket.socket], None]) -> Iterator[int]:
    """Listen on a free port and yield it.

    `talk` serves each connection in its own thread. The threads end when the `with` block ends.
    """
    clients: list[tuple[socket.socket, threading.Thread]] = []
    closing = threading.Event()

    def serve_client(client: socket.socket) -> None:
        with client, suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            talk(client)

    def accept() -> None:
        while True:
            client, _ = listener.accept()
            if closing.is_set():
                return client.close()
            thread = threading.Thread(target=serve_client, args=(client,), daemon=True)
            clients.append((client, thread))
            thread.start()

    with socket.create_server((LOOPBACK, 0)) as listener:
        acceptor = threading.Thread(target=accept, daemon=True)
        acceptor.start()
        try:
            yield listener.getsockname()[1]
        finally:
            closing.set()
            # Connecting once more is the portable way to wake up `accept`.
            socket.create_connection(listener.getsockname(), timeout=5).close()
            acceptor.join(5)
            for client, thread in clients:
                with suppress(OSError):
                    client.shutdown(socket.SHUT_RDWR)
                thread.join(5)
