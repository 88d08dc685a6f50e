"""Reading acquisitions over TekHSI.

tekhsi's own client waits for ever, and can return an old, short or mixed acquisition without
saying so. This one calls the same procedures with deadlines, and checks what comes back.
"""

import math
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import grpc
import numpy as np
from numpy.typing import NDArray

from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.bench.hsi_channel import open_channel
from boolchaos.bench.hsi_schema import messages, methods
from boolchaos.bench.recordings import Window
from boolchaos.bench.settings import PASSWORD_VARIABLE, ScopeSettings
from boolchaos.bench.waiting import polls

_CHUNK_BYTES = 80_000  # what tekhsi asks for, so what real scopes are known to serve
_SLOWEST_TRANSFER = 1e6  # bytes a second
_DTYPES = {(messages.WFMTYPE_ANALOG_8, 1): "i1", (messages.WFMTYPE_ANALOG_16, 2): "<i2"}
# tekhsi too takes a reply with no status for a good one.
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
        self._seen: set[tuple[int, int]] = set()
        self._marker: int | None = None
        self._holding = False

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
            if self._holding:
                self._call("FinishedWithDataAccess", self._client)
            # This ends a wait for data that the scope may still be serving.
            self._call("RequestNewSequence", self._client)
            self._call("Disconnect", self._client)

    def skip_to(self, channels: tuple[int, ...], samples: int) -> None:
        """Pass over every acquisition up to one of this record length, and that one too."""
        with self._next(channels, lambda _, header: header.noofsamples == samples):
            self._marker = samples

    def read(self, channels: tuple[int, ...], window: Window) -> tuple[NDArray[Any], list[Any]]:
        """The next acquisition: a row of samples and a header for each channel."""

        def is_new(number: int, header: Any) -> bool:
            return (number, header.dataid) not in self._seen and header.noofsamples != self._marker

        with self._next(channels, is_new) as headers:
            samples = np.empty((len(channels), window.samples), _check(headers, window))
            for number, row in zip(channels, samples, strict=True):
                self._stream(number, row.view(np.uint8).data)
        return samples, headers

    @contextmanager
    def _next(
        self, channels: tuple[int, ...], is_new: Callable[[int, Any], bool]
    ) -> Iterator[list[Any]]:
        """Hold the scope's data still, once every channel has a new acquisition."""
        for _ in polls(self._scope.timeout):
            self._session("WaitForDataAccess")
            headers = {number: self._header(number) for number in channels}
            empty = [n for n, header in headers.items() if not header.hasdata * header.noofsamples]
            stale = [n for n, header in headers.items() if not is_new(n, header)]
            if not empty and not stale:
                break
            self._session("FinishedWithDataAccess")
            self._session("RequestNewSequence")
        else:
            what = "an empty header" if empty else "a stale acquisition"
            raise TransientError(f"the scope offers only {what} for CH{(empty or stale)[0]}")
        self._seen |= {(number, header.dataid) for number, header in headers.items()}
        yield list(headers.values())
        self._session("FinishedWithDataAccess")

    def _header(self, number: int) -> Any:
        reply = self._call("GetHeader", _request(number))
        _require_good(number, reply)
        header = reply.headerordata.header
        if header.noofsamples and header.sourcename.lower() != f"ch{number}":
            raise TransientError(f"the scope sent {header.sourcename!r:.40} for CH{number}")
        return header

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

    def _session(self, name: str) -> None:
        reply = self._call(name, self._client)
        self._holding = name == "WaitForDataAccess"
        _require_success(name, reply)

    def _call(self, name: str, request: Any) -> Any:
        try:
            return self._stubs[name](request, timeout=self._scope.timeout)
        except grpc.RpcError as error:
            if name == "Connect" and error.code() == grpc.StatusCode.ALREADY_EXISTS:
                return messages.ConnectReply(status=messages.CONNECTSTATUS_INUSE_FAILURE)
            raise self._explain(name, error) from None

    def _explain(self, name: str, error: grpc.RpcError) -> BenchError:
        scope, code = self._scope, error.code()
        where = f"TekHSI ({scope.host}, port {scope.data_port})"
        if code in (grpc.StatusCode.UNAUTHENTICATED, grpc.StatusCode.PERMISSION_DENIED):
            return BenchError(
                f"{where} refused the login; put the password in ${PASSWORD_VARIABLE}, and check "
                "bench.scope.username and bench.scope.certificate"
            )
        if (name, code) == ("WaitForDataAccess", grpc.StatusCode.DEADLINE_EXCEEDED):
            return TransientError(f"{where} offered no new acquisition in {scope.timeout:g} s")
        if code != grpc.StatusCode.UNAVAILABLE:
            return TransientError(f"{where} failed at {name}: {code.name}, {error.details()}")
        if name != "Connect":
            return TransientError(f"the connection to {where} dropped during {name}")
        advice = "is the scope's own" if scope.certificate else "is set if the scope wants TLS"
        return TransientError(
            f"cannot connect to {where}; check bench.scope.data_port, and that "
            f"bench.scope.certificate {advice} ({error.details()})"
        )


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
                f"{name} has {header.noofsamples:,} samples {step:g} s apart, not "
                f"{window.samples:,} at {1 / window.sample_rate:g} s: it is stale, or the "
                "sample rate or record length has changed"
            )
        if header.num_frames > 1:
            raise TransientError(f"{name} is a FastFrame record")
        if not (0 < header.verticalspacing < math.inf and math.isfinite(header.verticaloffset)):
            raise TransientError(f"{name} has no usable vertical scale")
    kinds = {(header.wfmtype, header.sourcewidth) for header in headers}
    if len(kinds) > 1 or not kinds <= _DTYPES.keys():
        raise BenchError("the scope's channels must both hold analogue int8 or int16 samples")
    return _DTYPES[kinds.pop()]


@contextmanager
def open_reader(scope: ScopeSettings) -> Iterator[Reader]:
    """A TekHSI session with the scope in the settings."""
    with open_channel(scope) as channel:
        reader = Reader(channel, scope)
        reader.connect()
        try:
            yield reader
        finally:
            reader.disconnect()
