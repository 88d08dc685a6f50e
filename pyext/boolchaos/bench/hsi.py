"""Reading acquisitions over TekHSI.

tekhsi's own client waits for ever, and can return an old, short or mixed acquisition without
saying so. This one calls the same procedures with deadlines, and checks what comes back.
"""

import base64
import math
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import grpc
import numpy as np
from numpy.typing import NDArray

from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.bench.hsi_schema import messages, methods
from boolchaos.bench.recordings import Window
from boolchaos.bench.settings import PASSWORD_VARIABLE, ScopeSettings
from boolchaos.bench.waiting import polls

_CHUNK_BYTES = 80_000  # what tekhsi asks for, so what real scopes are known to serve
_SLOWEST_TRANSFER = 1e6  # bytes a second
_DTYPES = {(messages.WFMTYPE_ANALOG_8, 1): "i1", (messages.WFMTYPE_ANALOG_16, 2): "<i2"}
# Scopes leave the status of a good reply unset at times.
_GOOD = (messages.WFMREPLYSTATUS_SUCCESS, messages.WFMREPLYSTATUS_UNSPECIFIED)
_CONNECTED = (messages.CONNECTSTATUS_SUCCESS, messages.CONNECTSTATUS_UNSPECIFIED)


class Reader:
    """A TekHSI session, which hands out each acquisition at most once."""

    def __init__(self, channel: grpc.Channel, scope: ScopeSettings) -> None:
        self._scope = scope
        self._stubs: dict[str, Any] = {
            method.name: (channel.unary_stream if method.streams else channel.unary_unary)(
                f"/{method.service}/{method.name}",
                method.request.SerializeToString,
                method.reply.FromString,
            )
            for method in methods()
        }
        # Always the same name, so that a run can end the session that a killed one left open.
        self._client = messages.ConnectRequest(name=f"boolchaos@{socket.gethostname()}")
        self._seen: dict[int, int] = {}

    def connect(self) -> None:
        """Open the session, unless another client has the scope."""
        reply = self._call("Connect", self._client)
        if reply.status == messages.CONNECTSTATUS_INUSE_FAILURE:
            self._call("Disconnect", self._client)
            reply = self._call("Connect", self._client)
        if reply.status == messages.CONNECTSTATUS_INUSE_FAILURE:
            raise BenchError(
                f"the scope {self._scope.host} is in use: close its other TekHSI client"
            )
        _require_success("Connect", reply)

    def disconnect(self) -> None:
        """Leave the scope to others, if it still listens."""
        with suppress(BenchError):
            # This ends a wait for data that the scope may still be serving.
            self._call("RequestNewSequence", self._client)
            self._call("Disconnect", self._client)

    def disown(self, channels: tuple[int, ...]) -> None:
        """Note the acquisition that a stopped scope holds, so that `read` never returns it."""
        offered = self._session("RequestAvailableNames").symbolnames
        held = [n for n in channels if f"ch{n}" in map(str.lower, offered)]
        self._session("RequestNewSequence")
        if not held:
            return
        try:
            with self._access():
                self._seen |= {number: self._header(number).dataid for number in held}
        except _NoDataError:
            # A scope that has never triggered has no acquisition to offer.
            self._seen.clear()

    def read(self, channels: tuple[int, ...], window: Window) -> tuple[NDArray[Any], list[Any]]:
        """The next acquisition: a row of samples and a header for each channel."""
        for _ in polls(self._scope.timeout):
            with self._access():
                headers = self._headers(channels)
                old = [
                    n
                    for n, h in zip(channels, headers, strict=True)
                    if h.dataid == self._seen.get(n)
                ]
                if not old:
                    samples = np.empty((len(channels), window.samples), _check(headers, window))
                    for number, header, row in zip(channels, headers, samples, strict=True):
                        self._seen[number] = header.dataid
                        self._stream(number, row.view(np.uint8).data)
                    return samples, headers
            self._session("RequestNewSequence")
        raise TransientError(f"the scope offers only a stale acquisition on CH{old[0]}")

    @contextmanager
    def _access(self) -> Iterator[None]:
        """The scope holds its data still for as long as the block lasts."""
        self._session("WaitForDataAccess")
        try:
            yield
        except BenchError:
            with suppress(BenchError):
                self._session("FinishedWithDataAccess")
            raise
        self._session("FinishedWithDataAccess")

    def _header(self, number: int) -> Any:
        reply = self._call("GetHeader", _request(number))
        _require_good(number, reply)
        return reply.headerordata.header

    def _headers(self, channels: tuple[int, ...]) -> list[Any]:
        for _ in polls(self._scope.timeout):
            headers = [self._header(number) for number in channels]
            empty = [
                n
                for n, h in zip(channels, headers, strict=True)
                if not (h.hasdata and h.noofsamples)
            ]
            if not empty:
                break
        else:
            raise TransientError(f"the scope gives only an empty header for CH{empty[0]}")
        for number, header in zip(channels, headers, strict=True):
            if header.sourcename.lower() != f"ch{number}":
                raise TransientError(f"the scope sent {header.sourcename!r:.40} for CH{number}")
        return headers

    def _stream(self, number: int, target: memoryview) -> None:
        filled, timeout = 0, self._scope.timeout + len(target) / _SLOWEST_TRANSFER
        replies = self._stubs["GetWaveform"](_request(number), timeout=timeout)
        try:
            for reply in replies:
                _require_good(number, reply)
                chunk = reply.headerordata.chunk.data
                if filled + len(chunk) > len(target):
                    raise TransientError(f"CH{number} came with more samples than its header names")
                target[filled : filled + len(chunk)] = chunk
                filled += len(chunk)
        except grpc.RpcError as error:
            raise self._explain(f"GetWaveform of CH{number}", error) from None
        finally:
            replies.cancel()
        if filled < len(target):
            raise TransientError(f"CH{number} came short: {filled:,} of {len(target):,} bytes")

    def _session(self, name: str) -> Any:
        reply = self._call(name, self._client)
        if name == "WaitForDataAccess" and reply.status == messages.CONNECTSTATUS_TIMEOUT_FAILURE:
            raise _NoDataError
        _require_success(name, reply)
        return reply

    def _call(self, name: str, request: Any) -> Any:
        try:
            return self._stubs[name](request, timeout=self._scope.timeout)
        except grpc.RpcError as error:
            if name == "Connect" and error.code() == grpc.StatusCode.ALREADY_EXISTS:
                return messages.ConnectReply(status=messages.CONNECTSTATUS_INUSE_FAILURE)
            if name == "WaitForDataAccess" and error.code() == grpc.StatusCode.DEADLINE_EXCEEDED:
                raise _NoDataError from None
            raise self._explain(name, error) from None

    def _explain(self, name: str, error: grpc.RpcError) -> BenchError:
        scope, code = self._scope, error.code()
        where = f"TekHSI ({scope.host}, port {scope.data_port})"
        if code in (grpc.StatusCode.UNAUTHENTICATED, grpc.StatusCode.PERMISSION_DENIED):
            return BenchError(
                f"{where} refused the login; put the password in ${PASSWORD_VARIABLE}, and check "
                "bench.scope.username and bench.scope.certificate"
            )
        if code != grpc.StatusCode.UNAVAILABLE:
            return TransientError(f"{where} failed at {name}: {code.name}, {error.details()}")
        if name != "Connect":
            return TransientError(f"the connection to {where} dropped during {name}")
        advice = "is the scope's own" if scope.certificate else "is set if the scope wants TLS"
        return TransientError(
            f"cannot connect to {where}; check bench.scope.data_port, and that "
            f"bench.scope.certificate {advice} ({error.details()})"
        )


class _NoDataError(TransientError):
    def __init__(self) -> None:
        super().__init__("the scope offered no new acquisition over TekHSI")


def _request(number: int) -> Any:
    return messages.WaveformRequest(sourcename=f"ch{number}", chunksize=_CHUNK_BYTES)


def _status_name(reply: Any) -> str:
    known = reply.DESCRIPTOR.fields_by_name["status"].enum_type.values_by_number
    return str(known[reply.status].name if reply.status in known else reply.status)


def _require_success(name: str, reply: Any) -> None:
    if reply.status not in _CONNECTED:
        raise TransientError(f"the scope answered TekHSI's {name} with {_status_name(reply)}")


def _require_good(number: int, reply: Any) -> None:
    if reply.status not in _GOOD:
        raise TransientError(f"the scope gave the error {_status_name(reply)} for CH{number}")


def _check(headers: list[Any], window: Window) -> str:
    """The type of the samples, if the headers describe the record that was asked for."""
    for header in headers:
        name, step = header.sourcename.upper(), header.horizontalspacing
        if header.noofsamples != window.samples or not abs(step * window.sample_rate - 1) < 1e-6:
            raise TransientError(
                f"{name} has {header.noofsamples:,} samples {step:g} s apart, where the record "
                f"length and sample rate call for {window.samples:,}, {1 / window.sample_rate:g} s"
            )
        if header.num_frames > 1:
            raise TransientError(f"{name} is a FastFrame record")
        if not (0 < header.verticalspacing < math.inf and math.isfinite(header.verticaloffset)):
            raise TransientError(f"{name} has no usable vertical scale")
    kinds = {(header.wfmtype, header.sourcewidth) for header in headers}
    if len(kinds) > 1 or not kinds <= _DTYPES.keys():
        raise BenchError("the scope's channels must both hold analogue int8 or int16 samples")
    return _DTYPES[kinds.pop()]


def _channel(scope: ScopeSettings) -> grpc.Channel:
    target = f"dns:///{scope.host}:{scope.data_port}"
    options: list[tuple[str, Any]] = [
        ("grpc.enable_http_proxy", 0),  # a web proxy has no way to the bench
        ("grpc.use_local_subchannel_pool", 1),  # so that a new channel is a new connection
    ]
    if scope.certificate is None:
        return grpc.insecure_channel(target, options)
    from tekhsi.credential_store import tls_server_name_from_pem

    try:
        pem = Path(scope.certificate).expanduser().read_bytes()
    except OSError as error:
        raise BenchError(f"bench.scope.certificate {scope.certificate}: {error.strerror}") from None
    # A scope signs its own certificate, under a name that need not be the one it is reached by.
    if (name := tls_server_name_from_pem(pem)) is None:
        raise BenchError(f"bench.scope.certificate {scope.certificate}: not a PEM certificate")
    credentials = grpc.ssl_channel_credentials(pem)
    if password := os.environ.get(PASSWORD_VARIABLE):
        login = base64.b64encode(os.fsencode(f"{scope.username}:{password}")).decode()
        metadata = (("authorization", f"Basic {login}"),)
        credentials = grpc.composite_channel_credentials(
            credentials, grpc.metadata_call_credentials(lambda _, done: done(metadata, None))
        )
    options.append(("grpc.ssl_target_name_override", name))
    return grpc.secure_channel(target, credentials, options)


@contextmanager
def open_reader(scope: ScopeSettings) -> Iterator[Reader]:
    """A TekHSI session with the scope in the settings."""
    with _channel(scope) as channel:
        reader = Reader(channel, scope)
        reader.connect()
        try:
            yield reader
        finally:
            reader.disconnect()
