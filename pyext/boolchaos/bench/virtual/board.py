"""The virtual board, which serves the UART protocol on a socket."""

import socket
from collections.abc import Callable

from boolchaos.fpga.protocol import Command, Decoder, Opcode, Reply, respond
from boolchaos.fpga.records import Design


class VirtualBoard:
    """A board that holds `design`. It calls `on_trigger` in place of pulsing the trigger cable."""

    def __init__(self, design: Design, on_trigger: Callable[[Reply], None]) -> None:
        self.state = Reply(design.design_id, design.nodes, running=design.free_running)
        self._free_running, self._on_trigger = design.free_running, on_trigger

    def answer(self, command: Command) -> bytes:
        """Carry out a command, and return the reply's bytes."""
        self.state = respond(self.state, command, free_running=self._free_running)
        if command.opcode == Opcode.TRIGGER:
            self._on_trigger(self.state)
        return self.state.encode()

    def talk(self, client: socket.socket) -> None:
        """Serve one connection."""
        decoder = Decoder(Command)
        while data := client.recv(4096):
            for command in decoder.feed(data):
                client.sendall(self.answer(command))
