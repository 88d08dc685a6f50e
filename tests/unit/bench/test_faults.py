"""After any fault, the store equals that of a fault-free run, or the capture stops and says why."""

import errno
import os
import re
import shutil
import socket
import time
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import grpc
import pytest
from serial.urlhandler import protocol_socket

from boolchaos.bench import rig
from boolchaos.bench.errors import BenchError
from boolchaos.bench.tektronix.hsi_schema import messages
from boolchaos.fpga.protocol import Opcode, Reply
from support.bench import (
    DESIGN,
    TRANSFERS,
    WINDOW,
    as_lab,
    assert_each_node_is_in_its_place,
    capture_all,
    contents,
    new_bench,
)

both_transfers = pytest.mark.parametrize("transfer", TRANSFERS)

# Each fault takes a bench and `should_fail()`, which decides whether the fault occurs this time. A
# fault can only occur while the third pair of nodes is selected, in the middle of the capture.
NODES = (5, 6)
TIMEOUT, BOARD_TIMEOUT = 0.3, 0.05


def on_uart(opcode):
    def decorate(misbehave):
        def inject(bench, should_fail):
            answer = bench.board.answer

            def faulty(command):
                due = NODES in (command.arguments, bench.board.state.selected)
                if command.opcode == opcode and due and should_fail():
                    return misbehave(bench.board, command, answer)
                return answer(command)

            bench.board.answer = faulty

        return inject

    return decorate


def on_data(procedure, channel=None):
    def decorate(misbehave):
        def inject(bench, should_fail):
            call = bench.data.call

            def faulty(name, request, context):
                reply = call(name, request, context)
                due = name == procedure and bench.board.state.selected == NODES
                if due and (channel is None or request.sourcename == channel) and should_fail():
                    return misbehave(reply, context)
                return reply

            bench.data.call = faulty

        return inject

    return decorate


def on_scpi(query, channel):
    def decorate(misbehave):
        def inject(bench, should_fail):
            execute = bench.scope.execute

            def faulty(command):
                answer = execute(command)
                due = query in command and bench.board.state.selected == NODES
                if due and bench.scope.settings["DATA:SOURCE"] == channel and should_fail():
                    return misbehave(answer)
                return answer

            bench.scope.execute = faulty

        return inject

    return decorate


@on_uart(Opcode.SELECT)
def lost_command(board, command, answer):
    return b""


@on_uart(Opcode.TRIGGER)
def lost_reply(board, command, answer):
    answer(command)
    return b""


@on_uart(Opcode.SELECT)
def lost_byte(board, command, answer):
    reply = answer(command)
    return reply[:5] + reply[6:]


@on_uart(Opcode.SELECT)
def corrupt_byte(board, command, answer):
    reply = bytearray(answer(command))
    reply[5] ^= 0x04
    return bytes(reply)


@on_uart(Opcode.SELECT)
def stale_reply(board, command, answer):
    """The board misses the command, and an old reply with the right nodes arrives instead."""
    old = (command.sequence - 100) % 256
    return replace(board.state, selected=NODES, opcode=Opcode.SELECT, sequence=old).encode()


@on_uart(Opcode.SELECT)
def late_reply(board, command, answer):
    time.sleep(1.5 * BOARD_TIMEOUT)
    return answer(command)


@on_uart(Opcode.SELECT)
def wrong_echo(board, command, answer):
    return answer(replace(command, arguments=NODES[::-1]))


@on_uart(Opcode.TRIGGER)
def board_reset(board, command, answer):
    board.state = Reply(DESIGN.design_id, DESIGN.nodes)
    return answer(command)


@on_uart(Opcode.TRIGGER)
def missing_trigger(board, command, answer):
    return replace(board.state, opcode=command.opcode, sequence=command.sequence).encode()


@on_uart(Opcode.TRIGGER)
def dropped_uart(board, command, answer):
    raise ConnectionResetError


def dropped_scpi(bench, should_fail):
    execute = bench.scope.execute

    def faulty(command):
        if "CLIP" in command and bench.board.state.selected == NODES and should_fail():
            raise ConnectionResetError
        return execute(command)

    bench.scope.execute = faulty


def stale_acquisition(bench, should_fail):
    """The data interface keeps offering the previous pair's record."""
    call, served = bench.data.call, []

    def faulty(name, request, context):
        reply = call(name, request, context)
        if name == "WaitForDataAccess":
            if bench.board.state.selected == NODES and should_fail():
                bench.data.held = served[-1]
            served.append(bench.data.held)
        return reply

    bench.data.call = faulty


def stale_samples_under_a_new_id(bench, should_fail):
    codes, served = bench.scope.codes, {}

    def faulty(sweep, channel):
        if channel == 2 and 2 not in sweep.codes and sweep.sampling[2].samples == WINDOW.samples:
            if sweep.board.selected == NODES and should_fail():
                sweep.codes[2] = served[3, 4]
            else:
                served[sweep.board.selected] = codes(sweep, 2)
        return codes(sweep, channel)

    bench.scope.codes = faulty


@on_data("GetHeader", "ch2")
def stale_second_channel(reply, context):
    # The scope's first record, the marker, then nodes 1 and 2, then 3 and 4.
    reply.headerordata.header.dataid = 4
    return reply


@on_data("GetHeader", "ch1")
def empty_header(reply, context):
    return messages.RawReply(status=reply.status)


@on_data("GetHeader", "ch2")
def other_channel(reply, context):
    reply.headerordata.header.sourcename = "ch1"
    return reply


@on_data("GetHeader", "ch1")
def changed_sample_rate(reply, context):
    reply.headerordata.header.horizontalspacing *= 2
    return reply


@on_data("GetWaveform", "ch1")
def short_stream(replies, context):
    for reply in replies:
        reply.headerordata.chunk.data = reply.headerordata.chunk.data[:-1]
        yield reply


@on_data("GetWaveform", "ch1")
def long_stream(replies, context):
    yield from list(replies) * 2


@on_data("GetWaveform", "ch2")
def error_on_second_channel(replies, context):
    yield messages.RawReply(status=messages.WFMREPLYSTATUS_SOURCENAME_MISSING_FAILURE)


@on_data("GetWaveform", "ch2")
def dropped_stream(replies, context):
    reply = next(replies)
    reply.headerordata.chunk.data = reply.headerordata.chunk.data[:1000]
    yield reply
    context.abort(grpc.StatusCode.UNAVAILABLE, "gone")


@on_data("WaitForDataAccess")
def silent_scope(reply, context):
    time.sleep(1.3 * TIMEOUT)
    return reply


@on_scpi("NR_Pt?", "CH1")
def empty_preamble(answer):
    return "0"


@on_scpi("NR_Pt?", "CH2")
def other_length(answer):
    return "1000"


@on_scpi("DATa:SOUrce?", "CH2")
def other_source(answer):
    return "CH1"


@on_scpi("XINcr?", "CH1")
def changed_interval(answer):
    return str(2 * float(answer))


@on_scpi("YMUlt?", "CH2")
def no_gain(answer):
    return "0"


@on_scpi("CURVe?", "CH1")
def short_block(block):
    return b"#519998" + block[7:-2]


@on_scpi("CURVe?", "CH1")
def block_that_ends_early(block):
    return block[:1000]


@on_scpi("CURVe?", "CH1")
def long_block(block):
    return block + b"xx"


@on_scpi("CURVe?", "CH2")
def text_instead_of_a_block(block):
    return "1,2,3"


@on_scpi("CURVe?", "CH2")
def dropped_block(block):
    raise ConnectionResetError


@on_scpi("CURVe?", "CH1")
def no_block(block):
    return None


EITHER = {
    "lost_command": "no reply from the board",
    "lost_reply": "no reply from the board",
    "lost_byte": "replies are corrupt",
    "corrupt_byte": "replies are corrupt",
    "stale_reply": "stale or late",
    "late_reply": "stale or late|no reply from the board",
    "wrong_echo": r"echoed nodes \(6, 5\) when asked for \(5, 6\)",
    "board_reset": "board was reset",
    "missing_trigger": "saw no trigger",
    "dropped_uart": "connection to the board dropped",
    "dropped_scpi": "did not answer .*CH1:CLIPping",
    "stale_samples_under_a_new_id": "CH2 is stale",
}
TEKHSI = {
    "stale_acquisition": "stale acquisition",
    "stale_second_channel": "stale acquisition for CH2",
    "empty_header": "empty header for CH1",
    "other_channel": "sent 'ch1' for CH2",
    "changed_sample_rate": "sample rate",
    "short_stream": r"CH1 is incomplete: [\d,]+999 of",
    "long_stream": "more samples",
    "error_on_second_channel": "SOURCENAME_MISSING_FAILURE for CH2",
    "dropped_stream": "dropped during GetWaveform of CH2",
    "silent_scope": "no new acquisition",
}
CURVE = {
    "empty_preamble": "empty header for CH1",
    "other_length": "stale acquisition for CH2, with 1,000 samples",
    "other_source": "sent 'ch1' for CH2",
    "changed_interval": "sample rate",
    "no_gain": "CH2 has no usable vertical scale",
    "short_block": "CH1 is incomplete: 19,998 of 20,000",
    "block_that_ends_early": "did not send all of CH1",
    "long_block": "more samples",
    "text_instead_of_a_block": "not a binary block",
    "dropped_block": "did not send all of CH2",
    "no_block": "did not send all of CH1",
}
FAULTS = [
    pytest.param(transfer, globals()[name], cause, id=f"{transfer}-{name}")
    for transfer, own in (("tekhsi", TEKHSI), ("curve", CURVE))
    for name, cause in (EITHER | own).items()
]


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    """Skip the pause before a new attempt, and the 0.3 s that pyserial sleeps after a socket."""
    clock = SimpleNamespace(sleep=lambda seconds: None)
    monkeypatch.setattr(rig, "time", clock)
    monkeypatch.setattr(protocol_socket, "time", clock)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    root = tmp_path_factory.mktemp("clean")
    with as_lab(new_bench(), timeout=10) as settings:
        assert_each_node_is_in_its_place(capture_all(root, settings))
    return contents(root)


@contextmanager
def impatient_lab(bench, transfer, attempts):
    with as_lab(bench, timeout=TIMEOUT, attempts=attempts, transfer=transfer) as settings:
        board = settings.board.model_copy(update={"timeout": BOARD_TIMEOUT})
        yield settings.model_copy(update={"board": board})


def capture_until_it_stops(root, settings, *patterns):
    """Expect an error that matches. A busy machine can cause another, and the capture resumes."""
    for _ in range(5):
        with pytest.raises(BenchError) as stop:
            capture_all(root, settings)
        if all(re.search(pattern, str(stop.value)) for pattern in patterns):
            return
    raise stop.value


def acquisitions(files):
    return sorted(name.split("/")[1][:-4] for name in files if name.endswith(".npy"))


def assert_stopped_cleanly(root, clean):
    kept = contents(root)
    assert acquisitions(kept) == ["00001-00002", "00003-00004"]
    assert kept.items() <= clean.items()


@pytest.mark.parametrize(("transfer", "fault", "cause"), FAULTS)
def test_a_transient_fault_does_not_change_the_stored_data(transfer, fault, cause, tmp_path, clean):
    bench, opportunities = new_bench(), count()
    fault(bench, lambda: next(opportunities) == 0)
    with impatient_lab(bench, transfer, attempts=10) as settings:
        capture_all(tmp_path, settings)
    assert next(opportunities) > 1, "the fault never occurred"
    assert contents(tmp_path) == clean


@pytest.mark.parametrize(("transfer", "fault", "cause"), FAULTS)
def test_a_persistent_fault_stops_the_capture_and_is_named(transfer, fault, cause, tmp_path, clean):
    bench = new_bench()
    fault(bench, lambda: True)
    with impatient_lab(bench, transfer, attempts=1) as settings:
        capture_until_it_stops(tmp_path, settings, "nodes 5 and 6", cause)
    assert_stopped_cleanly(tmp_path, clean)


def test_a_fault_is_tried_as_often_as_the_settings_allow(tmp_path, clean, caplog):
    bench = new_bench()
    board_reset(bench, lambda: True)
    with (
        as_lab(bench, timeout=10, attempts=3) as settings,
        pytest.raises(BenchError, match="attempt 3 of 3: the board was reset"),
    ):
        capture_all(tmp_path, settings)
    assert len(caplog.messages) == 2
    assert_stopped_cleanly(tmp_path, clean)


@both_transfers
@pytest.mark.parametrize("onset", [0, 3])
@pytest.mark.parametrize("lag", [1, 2])
def test_a_scope_that_lags_never_puts_a_waveform_under_another_node(
    transfer, onset, lag, tmp_path, clean, monkeypatch
):
    """Each record has a new ID but belongs to an earlier trigger. A second run must notice too."""
    # Two markers in a row differ, except in one run of several dozen.
    lengths = count(2000, 1000)
    monkeypatch.setattr(rig, "secrets", SimpleNamespace(choice=lambda _: next(lengths)))
    bench = new_bench()
    scope, sweeps = bench.scope, [bench.scope.sweep] * 2

    def lagging(board):
        with scope.changed:
            scope.trigger(board)
            sweeps.append(scope.sweep)
            if len(sweeps) - 2 > onset:
                old = sweeps[-1 - lag]
                scope.sweep = replace(old, number=scope.sweep.number)

    sweeps[0].sampling[2] = sweeps[0].sampling[1]
    bench.board._on_trigger = lagging
    with impatient_lab(bench, transfer, attempts=2) as settings:
        for _ in range(2):
            capture_until_it_stops(tmp_path, settings, "stale")
    assert contents(tmp_path).items() <= clean.items()


@both_transfers
def test_a_wrong_design_is_refused_before_the_scope_is_touched(transfer, tmp_path):
    bench = new_bench(DESIGN.model_copy(update={"design_id": "f" * 16}))
    found = dict(bench.scope.settings)
    with (
        as_lab(bench, timeout=10, transfer=transfer) as settings,
        pytest.raises(BenchError, match=r"wrong design: it has f{16}.*0123"),
    ):
        capture_all(tmp_path, settings)
    assert bench.scope.settings == found
    assert not acquisitions(contents(tmp_path))


@both_transfers
def test_a_design_swapped_in_mid_capture_stops_it(transfer, tmp_path, clean):
    @on_uart(Opcode.TRIGGER)
    def reprogram(board, command, answer):
        board.state = replace(board.state, design_id="f" * 16)
        return answer(command)

    bench = new_bench()
    reprogram(bench, lambda: True)
    with (
        as_lab(bench, timeout=10, transfer=transfer) as settings,
        pytest.raises(BenchError, match="wrong design"),
    ):
        capture_all(tmp_path, settings)
    assert_stopped_cleanly(tmp_path, clean)


@pytest.mark.parametrize(
    ("header", "actual", "cause"),
    [
        (
            "HORIZONTAL:MODE:SAMPLERATE",
            12.5e9,
            r"to 12500000000 when asked for 25000000000.*sample_rate",
        ),
        ("HORIZONTAL:MODE:RECORDLENGTH", 20_001, "RECOrdlength to 20001 when asked for 20000"),
        ("CH2:TERMINATION", 1e6, "CH2:TERmination to 1000000 when asked for 50"),
        ("ACQUIRE:MODE", "AVERAGE", "ACQuire:MODe to AVERAGE"),
    ],
)
@both_transfers
def test_a_setting_that_the_scope_rounds_or_ignores_is_named(
    transfer, header, actual, cause, tmp_path
):
    bench = new_bench()
    execute = bench.scope.execute

    def force_setting(command):
        bench.scope.settings[header] = actual
        return execute(command)

    bench.scope.execute = force_setting
    with (
        as_lab(bench, timeout=10, transfer=transfer) as settings,
        pytest.raises(BenchError, match=cause),
    ):
        capture_all(tmp_path, settings)
    assert not acquisitions(contents(tmp_path))


@pytest.mark.parametrize(
    ("port", "cause"),
    [
        ("scpi_port", "bench.scope.host and scpi_port"),
        ("data_port", "data_port.*bench.scope.transfer: curve"),
    ],
)
def test_a_closed_port_is_named(port, cause, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with (
            as_lab(
                new_bench(), timeout=2, attempts=1, **{port: closed.getsockname()[1]}
            ) as settings,
            pytest.raises(BenchError, match=cause),
        ):
            capture_all(tmp_path, settings)


@both_transfers
def test_too_little_disk_is_found_before_the_bench_is_touched(transfer, tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=200_000))
    bench = new_bench()
    with (
        as_lab(bench, timeout=10, transfer=transfer) as settings,
        pytest.raises(BenchError, match=r"disk space.*0\.2 MB are free"),
    ):
        capture_all(tmp_path, settings)
    assert not bench.board.state.running


@both_transfers
def test_a_disk_that_fills_loses_nothing_and_the_capture_resumes(
    transfer, tmp_path, clean, monkeypatch
):
    bench, fsync = new_bench(), os.fsync

    def full(descriptor):
        if list(tmp_path.glob("*/.part-*-00005-00006.npy")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    with as_lab(bench, timeout=10, transfer=transfer) as settings:
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", full)
            with pytest.raises(BenchError, match="disk is full"):
                capture_all(tmp_path, settings)
        assert_stopped_cleanly(tmp_path, clean)
        capture_all(tmp_path, settings)
    assert contents(tmp_path) == clean
