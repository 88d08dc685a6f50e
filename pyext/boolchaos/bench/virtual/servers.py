"""Start and stop the three servers of the virtual bench together."""

from collections.abc import Iterator
from contextlib import contextmanager

import grpc

from boolchaos.bench.settings import BenchSettings, BoardSettings, Inputs, ScopeSettings, Transfer
from boolchaos.bench.virtual import hsi, tcp
from boolchaos.bench.virtual.board import VirtualBoard
from boolchaos.bench.virtual.scope import Signal, VirtualScope
from boolchaos.fpga.records import Design

# A server in this process never loses a message, but may be slow on a busy machine.
_TIMEOUT_SECONDS = 60.0


class VirtualBench:
    """A board that holds `design`, connected to a scope that measures `signal`."""

    def __init__(self, design: Design, signal: Signal, inputs: Inputs, bits: int) -> None:
        self.inputs = inputs
        self.scope = VirtualScope(signal, inputs, bits)
        self.board = VirtualBoard(design, self.scope.trigger)
        self.data = hsi.DataService(self.scope)

    @contextmanager
    def serve(
        self, tls: grpc.ServerCredentials | None = None, transfer: Transfer = "tekhsi"
    ) -> Iterator[BenchSettings]:
        """Start the servers, and yield the settings that connect the lab's drivers to them."""
        with (
            tcp.serve(self.board.talk) as board_port,
            tcp.serve(self.scope.talk) as scpi_port,
            hsi.serve(self.data, tls) as data_port,
        ):
            yield BenchSettings(
                inputs=self.inputs,
                board=BoardSettings(
                    port=f"socket://{tcp.LOOPBACK}:{board_port}",
                    program=False,
                    timeout=_TIMEOUT_SECONDS,
                ),
                scope=ScopeSettings(
                    transfer=transfer,
                    host=tcp.LOOPBACK,
                    scpi_port=scpi_port,
                    data_port=data_port,
                    timeout=_TIMEOUT_SECONDS,
                ),
            )
