"""The virtual scope's TekHSI service.

Sessions behave as in Tektronix's test server: any number of clients may connect, a name that is in
use is refused, and a Disconnect under an unknown name ends every session.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import grpc

from boolchaos.bench.tektronix.hsi_schema import messages, methods
from boolchaos.bench.virtual.scope import Sweep, VirtualScope
from boolchaos.bench.virtual.tcp import LOOPBACK

# Clients accept chunks of any size. Large ones are faster, as Python's cost is mostly per chunk.
_CHUNK_BYTES = 1 << 21


class DataService:
    """Serves TekHSI's procedures. `held` is the sweep that clients may read at the moment."""

    def __init__(self, scope: VirtualScope) -> None:
        self.scope = scope
        self.held: Sweep | None = None

    def call(self, name: str, request: Any, context: grpc.ServicerContext) -> Any:
        """Answer a call to the procedure `name`."""
        if not self.scope.settings.get("HSINTERFACE:STATE"):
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

    def drop(self, client: str) -> None:
        """End a client's session."""
        access = self.scope.access
        self._release(client)
        for names in (access.clients, access.waiting, access.offered):
            names.discard(client)
        if not access.clients:
            self.scope.finish()

    def _manage(self, name: str, client: str, context: grpc.ServicerContext) -> Any:
        access = self.scope.access
        if name == "Connect":
            if client in access.clients:
                context.set_code(grpc.StatusCode.ALREADY_EXISTS)
                return messages.CONNECTSTATUS_INUSE_FAILURE
            access.clients.add(client)
        elif name == "Disconnect":
            for dropped in [client] if client in access.clients else list(access.clients):
                self.drop(dropped)
        elif client not in access.clients:
            return messages.CONNECTSTATUS_NOT_CONNECTED_FAILURE
        elif name == "RequestNewSequence":
            access.offered.add(client)
        elif name == "FinishedWithDataAccess":
            self._release(client)
        elif name == "WaitForDataAccess":
            return self._wait(client, context)
        return messages.CONNECTSTATUS_SUCCESS

    def _release(self, client: str) -> None:
        holding = self.scope.access.holding
        if holding == {client}:
            self.held = None
            self.scope.finish()
        holding.discard(client)

    def _wait(self, client: str, context: grpc.ServicerContext) -> Any:
        scope, access = self.scope, self.scope.access

        def wake() -> None:
            with scope.changed:
                scope.changed.notify_all()

        def has_left() -> bool:
            return client not in access.clients or not context.is_active()

        access.waiting.add(client)
        context.add_callback(wake)
        scope.changed.notify_all()
        in_time = scope.changed.wait_for(
            lambda: client in access.offered or has_left(),
            float(scope.settings["HSINTERFACE:TIMEOUT"]),
        )
        access.waiting.discard(client)
        if not in_time:
            self.drop(client)
            return messages.CONNECTSTATUS_TIMEOUT_FAILURE
        if has_left():
            return messages.CONNECTSTATUS_NOT_CONNECTED_FAILURE
        access.offered.discard(client)
        access.holding.add(client)
        self.held = scope.sweep
        return messages.CONNECTSTATUS_SUCCESS

    def _find(self, request: Any) -> tuple[Any, Sweep | None, int]:
        """Return the status of a request for data, and its sweep and channel if it succeeds."""
        if (sweep := self.held) is None:
            return messages.WFMREPLYSTATUS_OUTSIDE_SEQUENCE_FAILURE, None, 0
        for number in sweep.sampling:
            if request.sourcename.lower() == f"ch{number}":
                return messages.WFMREPLYSTATUS_SUCCESS, sweep, number
        return messages.WFMREPLYSTATUS_SOURCENAME_MISSING_FAILURE, None, 0

    def _header(self, request: Any) -> Any:
        status, sweep, number = self._find(request)
        if sweep is None:
            return messages.RawReply(status=status)
        sampling = sweep.sampling[number]
        width = sampling.dtype.itemsize
        header = messages.WaveformHeader(
            sourcename=f"ch{number}",
            dataid=sweep.number,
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
        status, sweep, number = self._find(request)
        if sweep is None:
            yield messages.RawReply(status=status)
            return
        data = self.scope.codes(sweep, number).view("u1")
        for start in range(0, len(data), _CHUNK_BYTES):
            reply = messages.RawReply(status=status)
            reply.headerordata.chunk.data = data[start : start + _CHUNK_BYTES].tobytes()
            yield reply


@contextmanager
def serve(service: DataService, tls: grpc.ServerCredentials | None = None) -> Iterator[int]:
    """Run `service` on a free loopback port, and yield the port."""

    def handler(name: str) -> Any:
        return lambda request, context: service.call(name, request, context)

    with ThreadPoolExecutor(8) as pool:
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
