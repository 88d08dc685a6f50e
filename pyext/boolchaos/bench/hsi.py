"""Read acquisitions over TekHSI, Tektronix's high-speed interface.

The client in the tekhsi package waits without a deadline, and can silently return an old,
incomplete or mixed acquisition. This client calls the same procedures with deadlines, and checks
the replies.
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

_CHUNK_BYTES = 80_000  # The size that tekhsi requests, so real scopes are known to support it.
_MIN_TRANSFER_RATE = 1e6  # bytes per second
_DTYPES = {(messages.WFMTYPE_ANALOG_8, 1): "i1", (messages.WFMTYPE_ANALOG_16, 2): "<i2"}
# Like tekhsi, treat a reply that has no status as successful.
_GOOD_DATA_STATUSES = (messages.WFMREPLYSTATUS_SUCCESS, messages.WFMREPLYSTATUS_UNSPECIFIED)
_GOOD_SESSION_STATUSES = (messages.CONNECTSTATUS_SUCCESS, messages.CONNECTSTATUS_UNSPECIFIED)


class Reader:
    """A TekHSI session that returns each acquisition at most once."""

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
        # The name is always the same, so a run can close a session that a killed run left open.
        self._client = messages.ConnectRequest(name=f"boolchaos@{socket.gethostname()}")
        self._seen: set[tuple[int, int]] = set()
        self._marker: int | None = None
        self._holding = False

    def connect(self) -> None:
        """Open the session. Raise an error if another client is using the scope."""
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
        """Release the scope for other clients. Errors are ignored, since it may be unreachable."""
        with suppress(BenchError):
            if self._holding:
                self._call("FinishedWithDataAccess", self._client)
            # This cancels any wait for data that is still pending on the scope.
            self._call("RequestNewSequence", self._client)
            self._call("Disconnect", self._client)

    def skip_to(self, channels: tuple[int, ...], samples: int) -> None:
        """Discard acquisitions up to and including the first one with this record length."""
        with self._hold_next_acquisition(channels, lambda _, header: header.noofsamples == samples):
            self._marker = samples

    def read(self, channels: tuple[int, ...], window: Window) -> tuple[NDArray[Any], list[Any]]:
        """Read the next acquisition, and return a row of samples and a header per channel."""

        def is_wanted(number: int, header: Any) -> bool:
            return (number, header.dataid) not in self._seen and header.noofsamples != self._marker

        with self._hold_next_acquisition(channels, is_wanted) as headers:
            samples = np.empty((len(channels), window.samples), _sample_type(headers, window))
            for number, row in zip(channels, samples, strict=True):
                self._stream(number, row.view(np.uint8).data)
        return samples, headers

    @contextmanager
    def _hold_next_acquisition(
        self, channels: tuple[int, ...], is_wanted: Callable[[int, Any], bool]
    ) -> Iterator[list[Any]]:
        """Wait for a new acquisition on every channel, and lock it for the length of the block."""
        for _ in polls(self._scope.timeout):
            self._session_call("WaitForDataAccess")
            headers = {number: self._header(number) for number in channels}
            empty = [n for n, header in headers.items() if not _has_samples(header)]
            stale = [n for n, header in headers.items() if not is_wanted(n, header)]
            if not empty and not stale:
                break
            self._session_call("FinishedWithDataAccess")
            self._session_call("RequestNewSequence")
        else:
            if empty:
                raise TransientError(f"the scope offers only an empty header for CH{empty[0]}")
            raise TransientError(f"the scope offers only a stale acquisition for CH{stale[0]}")
        self._seen |= {(number, header.dataid) for number, header in headers.items()}
        yield list(headers.values())
        self._session_call("FinishedWithDataAccess")

    def _header(self, number: int) -> Any:
        reply = self._call("GetHeader", _request(number))
        _require_good_data(number, reply)
        header = reply.headerordata.header
        if header.noofsamples and header.sourcename.lower() != f"ch{number}":
            raise TransientError(f"the scope sent {header.sourcename!r:.40} for CH{number}")
        return header

    def _stream(self, number: int, target: memoryview) -> None:
        filled, timeout = 0, self._scope.timeout + len(target) / _MIN_TRANSFER_RATE
        replies = self._stubs["GetWaveform"](_request(number), timeout=timeout)
        try:
            for reply in replies:
                _require_good_data(number, reply)
                chunk = reply.headerordata.chunk.data
                if filled + len(chunk) > len(target):
                    raise TransientError(f"CH{number} has more samples than its header states")
                target[filled : filled + len(chunk)] = chunk
                filled += len(chunk)
        except grpc.RpcError as error:
            raise self._explain(f"GetWaveform of CH{number}", error) from None
        finally:
            replies.cancel()
        if filled < len(target):
            raise TransientError(
                f"CH{number} is incomplete: {filled:,} of {len(target):,} bytes arrived"
            )

    def _session_call(self, name: str) -> None:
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
        if scope.certificate:
            advice = "is the scope's own certificate"
        else:
            advice = "is set if the scope requires TLS"
        return TransientError(
            f"cannot connect to {where}; check bench.scope.data_port, and that "
            f"bench.scope.certificate {advice} ({error.details()})"
        )


def _has_samples(header: Any) -> bool:
    return bool(header.hasdata) and header.noofsamples > 0


def _request(number: int) -> Any:
    return messages.WaveformRequest(sourcename=f"ch{number}", chunksize=_CHUNK_BYTES)


def _status_name(reply: Any) -> str:
    known = reply.DESCRIPTOR.fields_by_name["status"].enum_type.values_by_number
    return str(known[reply.status].name if reply.status in known else reply.status)


def _require_success(name: str, reply: Any) -> None:
    if reply.status not in _GOOD_SESSION_STATUSES:
        raise TransientError(f"the scope answered TekHSI's {name} with {_status_name(reply)}")


def _require_good_data(number: int, reply: Any) -> None:
    if reply.status not in _GOOD_DATA_STATUSES:
        raise TransientError(f"the scope gave the error {_status_name(reply)} for CH{number}")


def _sample_type(headers: list[Any], window: Window) -> str:
    """Return the samples' data type, after checking that the headers match the requested window."""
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
    """Open a TekHSI session with the scope that the settings name."""
    with open_channel(scope) as channel:
        reader = Reader(channel, scope)
        reader.connect()
        try:
            yield reader
        finally:
            reader.disconnect()
