"""The scope driver against the virtual scope, and the virtual scope against tekhsi's client."""

import base64
import datetime
import logging
import queue
import select
import socket
import ssl
import threading
import time
from dataclasses import replace

import grpc
import numpy as np
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from boolchaos.bench.errors import BenchError
from boolchaos.bench.settings import PASSWORD_VARIABLE, Inputs, ScopeSettings
from boolchaos.bench.tektronix import scpi
from boolchaos.bench.tektronix.driver import open_tektronix
from boolchaos.bench.tektronix.transports import Visa
from boolchaos.bench.virtual import hsi, tcp
from support.bench import (
    TRANSFERS,
    WINDOW,
    as_lab,
    assert_each_node_is_in_its_place,
    capture_all,
    new_bench,
    node_signal,
    open_rig,
    telegraph,
)

PASSWORD = "pässword: 1"


@pytest.fixture(scope="module")
def tekhsi():
    import tekhsi

    # Otherwise tekhsi writes to ./logs.
    none = tekhsi.LoggingLevels.NONE
    tekhsi.configure_logging(log_console_level=none, log_file_level=none)
    return tekhsi


@pytest.mark.parametrize("bits", [8, 16])
def test_tekhsi_reads_the_same_samples_as_our_driver(bits, tekhsi, monkeypatch):
    monkeypatch.setenv("no_grpc_proxy", "127.0.0.1")
    monkeypatch.setattr(hsi, "_CHUNK_BYTES", 6000)
    with as_lab(new_bench(bits=bits), timeout=10) as settings:
        with open_rig(settings) as rig:
            ours, conditions = rig.acquire((7, 2))
        address = f"{settings.scope.host}:{settings.scope.data_port}"
        with tekhsi.TekHSIConnect(address) as client, client.access_stopped_data():
            theirs = [client.get_data(name) for name in ("ch1", "ch2")]

    assert ours.dtype == f"int{bits}"
    for codes, row, waveform in zip(ours, conditions.rows, theirs, strict=True):
        assert waveform.y_axis_values.dtype == ours.dtype
        assert np.array_equal(waveform.y_axis_values, codes)
        assert waveform.x_axis_spacing == conditions.dt == 1 / WINDOW.sample_rate
        volts = codes * row.gain + row.offset
        assert np.allclose(waveform.normalized_vertical_values, volts, atol=1e-6)
        assert np.array_equal(volts > 0.4, telegraph(row.node, WINDOW.samples))


def test_tekhsi_gets_the_record_that_it_waits_for_and_the_scope_then_stops(tekhsi, monkeypatch):
    monkeypatch.setenv("no_grpc_proxy", "127.0.0.1")
    bench, received = new_bench(), queue.Queue()
    scope = bench.scope
    with as_lab(bench, timeout=10) as settings:
        with open_rig(settings) as rig:
            rig.acquire((1, 2))
        address = f"{settings.scope.host}:{settings.scope.data_port}"
        with tekhsi.TekHSIConnect(address, ["ch1"], received.put):
            with scope.changed:
                assert scope.changed.wait_for(lambda: scope.access.waiting, 20)
            scope.execute("ACQuire:STATE 1")
            scope.trigger(replace(bench.board.state, selected=(5, 6)))
            (waveform,) = received.get(timeout=20)
            with scope.changed:
                assert scope.changed.wait_for(lambda: not scope.settings["ACQUIRE:STATE"], 20)
    assert np.array_equal(waveform.normalized_vertical_values > 0.4, telegraph(5, WINDOW.samples))


@pytest.mark.parametrize("bits", [8, 16])
def test_both_transfers_return_the_same_samples_and_scaling(bits):
    taken = []
    for transfer in TRANSFERS:
        lab = as_lab(new_bench(bits=bits), timeout=10, transfer=transfer)
        with lab as settings, open_rig(settings) as rig:
            samples, conditions = rig.acquire((7, 2))
        taken.append((samples.dtype, samples.tobytes(), conditions.model_dump(exclude={"time"})))
    assert taken[0] == taken[1]


@pytest.mark.parametrize(("bits", "width"), [(8, 1), (16, 2)])
def test_curve_asks_for_one_byte_only_if_the_second_is_padding(bits, width):
    def flat_at_first(nodes, output, sampling):
        if nodes == (1, 2):
            return np.full(sampling.samples, 0 if bits == 8 else 256 * output, sampling.dtype)
        return node_signal(nodes, output, sampling)

    bench = new_bench(signal=flat_at_first, bits=bits)
    with as_lab(bench, timeout=10, transfer="curve") as settings, open_rig(settings) as rig:
        for nodes in ((1, 2), (3, 4), (5, 6)):
            samples, _ = rig.acquire(nodes)
            assert bench.scope.settings["DATA:WIDTH"] == (width if nodes == (5, 6) else 2)
    assert np.array_equal(samples[1], bench.scope.sweep.codes[2])


def test_a_capture_through_visa(tmp_path, monkeypatch):
    """No VXI-11 server is at hand, so this runs the same code on a VISA socket."""
    monkeypatch.setattr(
        scpi, "Socket", lambda host, port, timeout: Visa(f"TCPIP::{host}::{port}::SOCKET", timeout)
    )
    with as_lab(new_bench(bits=16), timeout=10, attempts=1, transfer="curve") as settings:
        assert_each_node_is_in_its_place(capture_all(tmp_path, settings))


def test_a_reply_that_never_ends_has_a_time_limit():
    def chatter(client):
        while True:
            client.sendall(b"x")
            time.sleep(0.01)

    with tcp.serve(chatter) as port:
        scope = ScopeSettings(host=tcp.LOOPBACK, scpi_port=port, timeout=0.2)
        with (
            pytest.raises(BenchError, match=r"did not answer \*IDN\?: timed out"),
            open_tektronix(scope),
        ):
            pass


def test_curve_applies_the_offset_in_codes():
    bench = new_bench()
    execute = bench.scope.execute
    bench.scope.execute = lambda text: "-1.0E+1" if "YOFf?" in text else execute(text)
    with as_lab(bench, timeout=10, transfer="curve") as settings, open_rig(settings) as rig:
        row = rig.acquire((1, 2))[1].rows[0]
    assert (row.gain, row.offset) == pytest.approx((0.005, 0.4 + 10 * 0.005))


def test_any_wiring_puts_each_node_in_its_row():
    inputs = Inputs(channels=(4, 2), trigger_channel=1, scale=0.2, offset=0.3)
    with as_lab(new_bench(inputs=inputs), timeout=10) as settings, open_rig(settings) as rig:
        samples, conditions = rig.acquire((3, 8))
    assert [(row.node, row.channel) for row in conditions.rows] == [(3, 4), (8, 2)]
    for codes, row in zip(samples, conditions.rows, strict=True):
        assert (row.gain, row.offset) == (0.2 / 25, 0.3)
        volts = codes * row.gain + row.offset
        assert np.array_equal(volts > 0.4, telegraph(row.node, WINDOW.samples))


def test_every_setting_that_is_sent_is_read_back():
    bench, commands = new_bench(), []
    execute = bench.scope.execute
    bench.scope.execute = lambda command: (commands.append(command.strip()), execute(command))[1]
    with as_lab(bench, timeout=5) as settings, open_tektronix(settings.scope) as scope:
        start = len(commands)
        setup = scope.configure(settings.inputs, WINDOW)
    changes = [command.split() for command in commands[start:] if not command.endswith("?")]
    switched_off = [
        header for header, value in changes if "STATE" in header and header not in setup
    ]
    assert switched_off == ["ACQuire:STATE", *(f"DISplay:GLObal:CH{n}:STATE" for n in range(4, 9))]
    assert len(setup) > 30
    assert sorted(commands[-len(setup) :]) == sorted(f"{header}?" for header in setup)
    assert {header for header, _ in changes} - set(switched_off) <= setup.keys()


def test_a_bandwidth_limit_that_stays_on_gives_a_warning(caplog):
    bench = new_bench()
    execute = bench.scope.execute
    bench.scope.execute = lambda text: "20.0E+6" if "CH2:BANdwidth?" in text else execute(text)
    with as_lab(bench, timeout=10) as settings, open_tektronix(settings.scope) as scope:
        scope.configure(settings.inputs, WINDOW)
    assert caplog.messages == ["CH2:BANdwidth is only 20.0E+6 Hz: short pulses are lost"]


def test_another_instrument_gets_no_command():
    heard = []

    def generator(client):
        while data := client.recv(100):
            heard.append(data)
            client.sendall(b"ACME,Signal generator,1,2\n")

    with tcp.serve(generator) as port:
        scope = ScopeSettings(host=tcp.LOOPBACK, scpi_port=port, timeout=1)
        with pytest.raises(BenchError, match=r"ACME.*not a Tektronix"), open_tektronix(scope):
            pass
    assert heard == [b"*IDN?\n"]


def test_a_web_proxy_is_not_used(tmp_path, monkeypatch):
    with socket.create_server((tcp.LOOPBACK, 0)) as proxy:
        for name in ("http_proxy", "https_proxy", "grpc_proxy"):
            monkeypatch.setenv(name, f"http://{tcp.LOOPBACK}:{proxy.getsockname()[1]}")
        for name in ("no_proxy", "NO_PROXY", "no_grpc_proxy"):
            monkeypatch.delenv(name, raising=False)
        with as_lab(new_bench(), timeout=3, attempts=1) as settings:
            store = capture_all(tmp_path, settings)
        assert not select.select([proxy], [], [], 0)[0]
    assert store.recover((7, 8))


def test_the_servers_end_with_their_block():
    before = set(threading.enumerate())
    with as_lab(new_bench(), timeout=10) as settings, open_rig(settings) as rig:
        rig.acquire((1, 2))
        assert set(threading.enumerate()) - before
    for thread in set(threading.enumerate()) - before:
        thread.join(5)
        assert not thread.is_alive()


def self_signed(path):
    """Write a certificate whose name is not the scope's address. Return the server credentials."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "MSO64B-TEST")])
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    builder = builder.add_extension(
        x509.SubjectAlternativeName([x509.DNSName("MSO64B-TEST")]), False
    )
    pem = serialization.Encoding.PEM
    path.write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return grpc.ssl_server_credentials([(secret, path.read_bytes())])


def with_password(bench, wanted):
    call, offered = bench.data.call, []

    def guarded(name, request, context):
        offered.append(dict(context.invocation_metadata()).get("authorization"))
        if offered[-1] != wanted:
            context.abort(grpc.StatusCode.UNAUTHENTICATED, "who is there?")
        return call(name, request, context)

    bench.data.call = guarded
    return offered


def test_tls_and_password_as_tekhsi_sends_them_and_no_secret_is_kept(
    tmp_path, tekhsi, monkeypatch, caplog
):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv(PASSWORD_VARIABLE, PASSWORD)
    login = tekhsi.auth_basic.build_basic_authorization_value("Tektronix", PASSWORD)
    bench, pem = new_bench(), tmp_path / "scope.pem"
    with_password(bench, login)
    with as_lab(bench, self_signed(pem), timeout=10, certificate=str(pem)) as settings:
        store = capture_all(tmp_path, settings)
    assert store.recover((7, 8))
    kept = [path.read_bytes() for path in store.folder.iterdir()]
    text = b"".join([*kept, caplog.text.encode(), settings.model_dump_json().encode()])
    assert PASSWORD.encode() not in text
    assert login.split()[1].encode() not in text


@pytest.mark.parametrize(
    "saved",
    [
        ssl.PEM_cert_to_DER_cert,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: f"subject=CN=MSO64B-TEST\n{text}".encode("utf-8-sig"),
    ],
)
def test_a_certificate_is_read_however_it_was_saved(saved, tmp_path):
    path = tmp_path / "scope.crt"
    tls = self_signed(path)
    path.write_bytes(saved(path.read_text()))
    with as_lab(new_bench(), tls, timeout=10, certificate=str(path)) as settings:
        assert capture_all(tmp_path, settings).recover((7, 8))


@pytest.mark.parametrize("password", [None, "wrong"])
def test_a_bad_login_is_named_and_not_tried_again(password, tmp_path, monkeypatch):
    monkeypatch.setenv(PASSWORD_VARIABLE, password or "")
    bench, pem = new_bench(), tmp_path / "scope.pem"
    offered = with_password(bench, f"Basic {base64.b64encode(b'Tektronix:right').decode()}")
    with (
        as_lab(bench, self_signed(pem), timeout=10, certificate=str(pem)) as settings,
        pytest.raises(BenchError, match=PASSWORD_VARIABLE),
    ):
        capture_all(tmp_path, settings)
    assert len(offered) == 1


def test_the_password_is_never_sent_without_tls(tmp_path, monkeypatch):
    monkeypatch.setenv(PASSWORD_VARIABLE, PASSWORD)
    bench = new_bench()
    offered = with_password(bench, "anything")
    with as_lab(bench, timeout=10) as settings, pytest.raises(BenchError, match="certificate"):
        capture_all(tmp_path, settings)
    assert offered == [None]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (None, "if the scope requires TLS"),
        ("other.pem", "is the scope's own"),
        ("absent.pem", "absent.pem: No such file"),
        ("junk.pem", "not a PEM or DER certificate"),
    ],
)
def test_a_wrong_certificate_is_named(given, cause, tmp_path):
    tls = self_signed(tmp_path / "scope.pem")
    self_signed(tmp_path / "other.pem")
    (tmp_path / "junk.pem").write_text("junk")
    certificate = given and str(tmp_path / given)
    with (
        as_lab(new_bench(), tls, timeout=10, attempts=1, certificate=certificate) as settings,
        pytest.raises(BenchError, match=cause),
    ):
        capture_all(tmp_path, settings)
