"""The virtual scope's TekHSI service."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import grpc

from boolchaos.bench.hsi_schema import messages, methods
from boolchaos.bench.virtual.scope import VirtualScope
from boolchaos.bench.virtual.tcp import LOOPBACK

_MAX_WAIT_SECONDS = 20.0  # A real scope lets a client wait this long for data.
# Clients accept chunks of any size. Large ones are faster, as Python's cost is mostly per chunk.
_CHUNK_BYTES = 1 << 21


class DataService:
    """Serves TekHSI's procedures to one client at a time."""

    def __init__(self, scope: VirtualScope) -> None:
        self.scope = scope
        self.client: str | None = None
        self._offered: int | None = None
        self._held: Any = None

    def call(self, name: str, request: Any, context: grpc.ServicerContext) -> Any:
        """Answer a call to the procedure `name`."""
        if not self.scope.settings["HSINTERFACE:STATE"]:
            context.abort(grpc.StatusCode.UNAVAILABLE, "the high-speed interface is off")
        if name == "GetHeader":
            return self._header(request)
        if name == "GetWaveform":
            return self._waveform(request)
        with self.scope.changed:
            status = self._manage(name, request.name, context)
            self.scope.changed.notify_all()
        if name == "RequestAvailableNames":
            names = [f"ch{number}" for number in self.scope.sweep.sampling]
            return messages.AvailableNamesReply(status=status, symbolnames=names)
        return messages.ConnectReply(status=status)

    def _manage(self, name: str, client: str, context: grpc.ServicerContext) -> Any:
        if name == "Connect":
            if self.client is not None:
                return messages.CONNECTSTATUS_INUSE_FAILURE
            self.client, self._offered = client, None
        elif client != self.client:
            return messages.CONNECTSTATUS_NOT_CONNECTED_FAILURE
        elif name == "Disconnect":
            self.client = self._held = None
        elif name == "RequestNewSequence":
            self._offered = None
        elif name == "FinishedWithDataAccess":
            self._held = None
        elif name == "WaitForDataAccess":
            return self._wait(client, context)
        return messages.CONNECTSTATUS_SUCCESS

    def _wait(self, client: str, context: grpc.ServicerContext) -> Any:
        scope = self.scope

        def wake() -> None:
            with scope.changed:
                scope.changed.notify_all()

        def client_left() -> bool:
            return self.client != client or not context.is_active()

        if scope.sweep.number == self._offered:
            context.add_callback(wake)
            scope.changed.wait_for(
                lambda: scope.sweep.number != self._offered or client_left(), _MAX_WAIT_SECONDS
            )
        if scope.sweep.number == self._offered or client_left():
            return messages.CONNECTSTATUS_TIMEOUT_FAILURE
        self._held, self._offered = scope.sweep, scope.sweep.number
        return messages.CONNECTSTATUS_SUCCESS

    def _find(self, request: Any) -> tuple[Any, int]:
        """Return the status of a request for data, and its channel number (0 if it fails)."""
        if self._held is None:
            return messages.WFMREPLYSTATUS_OUTSIDE_SEQUENCE_FAILURE, 0
        for number in self._held.sampling:
            if request.sourcename.lower() == f"ch{number}":
                return messages.WFMREPLYSTATUS_SUCCESS, number
        return messages.WFMREPLYSTATUS_SOURCENAME_MISSING_FAILURE, 0

    def _header(self, request: Any) -> Any:
        status, number = self._find(request)
        if not number:
            return messages.RawReply(status=status)
        sampling = self._held.sampling[number]
        width = sampling.dtype.itemsize
        header = messages.WaveformHeader(
            sourcename=f"ch{number}",
            dataid=self._held.number,
            hasdata=True,
            noofsamples=sampling.samples,
            sourcewidth=width,
            wfmtype=messages.WFMTYPE_ANALOG_8 if width == 1 else messages.WFMTYPE_ANALOG_16,
            pairtype=messages.WFMPAIRTYPE_NONE,
            horizontalspacing=1 / sampling.sample_rate,
            horizontalUnits="s",
            verticalspacing=sampling.gain,
            verticaloffset=sampling.offset,
            verticalunits="V",
        )
        return messages.RawReply(status=status, headerordata={"header": header})

    def _waveform(self, request: Any) -> Iterator[Any]:
        status, number = self._find(request)
        if not number:
            yield messages.RawReply(status=status)
            return
        data = self.scope.codes(self._held, number).view("u1")
        for start in range(0, len(data), _CHUNK_BYTES):
            reply = messages.RawReply(status=status)
            reply.headerordata.chunk.data = data[start : start + _CHUNK_BYTES].tobytes()
            yield reply


@contextmanager
def serve(service: DataService, tls: grpc.ServerCredentials | None = None) -> Iterator[int]:
    """Run `service` on a free loopback port, and yield the port."""

    def handler(name: str) -> Any:
        return lambda request, context: service.call(name, request, context)

    with ThreadPoolExecutor(4) as pool:
        # With port reuse, two jobs could share a port and receive each other's waveforms.
        server = grpc.server(pool, options=[("grpc.so_reuseport", 0)])
        for method in methods():
            kind = (
                grpc.unary_stream_rpc_method_handler
                if method.streams
                else grpc.unary_unary_rpc_method_handler
            )
            entry = kind(
                handler(method.name), method.request.FromString, method.reply.SerializeToString
            )
            server.add_generic_rpc_handlers(
                [grpc.method_handlers_generic_handler(method.service, {method.name: entry})]
            )
        address = f"{LOOPBACK}:0"
        port = server.add_secure_port(address, tls) if tls else server.add_insecure_port(address)
        server.start()
        try:
            yield port
        finally:
            server.stop(grace=1).wait(5)
