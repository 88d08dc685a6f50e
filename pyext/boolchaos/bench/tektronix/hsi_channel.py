"""Open the gRPC channel to a scope: unencrypted, with TLS, or with TLS and a password."""

import base64
import os
import ssl
from pathlib import Path
from typing import Any

import grpc

from boolchaos.bench.errors import BenchError
from boolchaos.bench.settings import PASSWORD_VARIABLE, ScopeSettings
from boolchaos.core.text import decode


class _Login(grpc.AuthMetadataPlugin):
    """HTTP Basic authentication, which gRPC sends over TLS only."""

    def __init__(self, username: str, password: str) -> None:
        self._token = base64.b64encode(os.fsencode(f"{username}:{password}")).decode()

    def __call__(self, context: Any, callback: Any) -> None:
        callback((("authorization", f"Basic {self._token}"),), None)


def open_channel(scope: ScopeSettings) -> grpc.Channel:
    """Open a channel to the scope's data port. Only the certificate in the settings is trusted."""
    target = f"dns:///{scope.host}:{scope.data_port}"
    options: list[tuple[str, Any]] = [
        ("grpc.enable_http_proxy", 0),  # A web proxy cannot reach the bench.
        ("grpc.use_local_subchannel_pool", 1),  # Each new channel gets a new connection.
        ("grpc.enable_retries", 0),  # The capture repeats a whole acquisition instead.
        ("SingleThreadedUnaryStream", 1),  # Otherwise each waveform starts a thread.
    ]
    if scope.certificate is None:
        return grpc.insecure_channel(target, options)
    from tekhsi.credential_store import tls_server_name_from_pem

    try:
        saved = Path(scope.certificate).expanduser().read_bytes()
    except OSError as error:
        raise BenchError(f"bench.scope.certificate {scope.certificate}: {error.strerror}") from None
    text = decode(saved)
    pem = (text if "-----BEGIN" in text else ssl.DER_cert_to_PEM_cert(saved)).encode()
    # A scope's certificate is self-signed, and its name may differ from the scope's host name.
    if (name := tls_server_name_from_pem(pem)) is None:
        raise BenchError(
            f"bench.scope.certificate {scope.certificate}: not a PEM or DER certificate"
        )
    credentials = grpc.ssl_channel_credentials(pem)
    if password := os.environ.get(PASSWORD_VARIABLE):
        login = grpc.metadata_call_credentials(_Login(scope.username, password))
        credentials = grpc.composite_channel_credentials(credentials, login)
    options.append(("grpc.ssl_target_name_override", name))
    return grpc.secure_channel(target, credentials, options)
