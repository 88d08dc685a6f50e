"""After any fault, the store equals that of a fault-free run, or the capture stops and says why."""

import errno
import os
import shutil
import socket
import time
from dataclasses import replace
from itertools import count

import grpc
import numpy as np
import pytest

from boolchaos.bench.errors import BenchError
from boolchaos.bench.hsi import open_reader
from boolchaos.bench.hsi_schema import messages
from boolchaos.bench.scpi import open_control
from boolchaos.fpga.protocol import Opcode, Reply
from support.bench import DESIGN, WINDOW, as_lab, capture_all, contents, new_bench, telegraph

# Each fault takes a bench and `should_fail()`, which decides whether the fault occurs this time. A
# fault can only occur while the third pair of nodes is selected, in the middle of the capture.
NODES = (5, 6)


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
    time.sleep(0.45)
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
                bench.data._held = served[-1]
            served.append(bench.data._held)
        return reply

    bench.data.call = faulty


def stale_samples_under_a_new_id(bench, should_fail):
    trigger, sweeps = bench.scope.trigger, []

    def faulty(board):
        trigger(board)
        sweep = bench.scope.sweep
        if sweep.sampling[2].samples == WINDOW.samples:
            if board.selected != NODES:
                sweeps.append(sweep)
            elif should_fail():
                sweep.codes[2] = sweeps[-1].codes[2]

    bench.board._on_trigger = faulty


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
    time.sleep(0.8)
    return reply


FAULTS = {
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
    "dropped_scpi": "did not answer CH1:CLIPping",
    "stale_acquisition": "stale acquisition",
    "stale_samples_under_a_new_id": "CH2 is stale",
    "stale_second_channel": "stale acquisition for CH2",
    "empty_header": "empty header for CH1",
    "other_channel": "sent 'ch1' for CH2",
    "changed_sample_rate": "sample rate",
    "short_stream": "CH1 is incomplete: 19,999 of 20,000",
    "long_stream": "more samples",
    "error_on_second_channel": "SOURCENAME_MISSING_FAILURE for CH2",
    "dropped_stream": "dropped during GetWaveform of CH2",
    "silent_scope": "no new acquisition",
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    root = tmp_path_factory.mktemp("clean")
    with as_lab(new_bench(), timeout=10) as settings:
        store = capture_all(root, settings)
    for first in (1, 3, 5, 7):
        for trace in store.traces((first, first + 1)):
            high = trace.load().volts() > 0.4
            assert np.array_equal(high, telegraph(trace.node, WINDOW.samples))
    return contents(root)


def acquisitions(files):
    return sorted(name.split("/")[1][:-4] for name in files if name.endswith(".npy"))


def assert_stopped_cleanly(root, clean):
    kept = contents(root)
    assert acquisitions(kept) == ["00001-00002", "00003-00004"]
    assert kept.items() <= clean.items()


@pytest.mark.parametrize("fault", FAULTS)
def test_a_transient_fault_does_not_change_the_stored_data(fault, tmp_path, clean):
    bench, opportunities = new_bench(), count()
    globals()[fault](bench, lambda: next(opportunities) == 0)
    with as_lab(bench, attempts=8) as settings:
        capture_all(tmp_path, settings)
    assert next(opportunities) > 1, "the fault never occurred"
    assert contents(tmp_path) == clean


@pytest.mark.parametrize(("fault", "cause"), FAULTS.items())
def test_a_persistent_fault_stops_the_capture_and_is_named(fault, cause, tmp_path, clean):
    bench = new_bench()
    globals()[fault](bench, lambda: True)
    with as_lab(bench) as settings, pytest.raises(BenchError, match="nodes 5 and 6") as stop:
        capture_all(tmp_path, settings)
    stop.match(cause)
    assert_stopped_cleanly(tmp_path, clean)


@pytest.mark.parametrize("onset", [0, 4])
@pytest.mark.parametrize("lag", [1, 2])
def test_a_scope_that_lags_never_puts_a_waveform_under_another_node(onset, lag, tmp_path, clean):
    """Each record has a new ID but belongs to an earlier trigger. A second run must notice too."""
    bench, sweeps = new_bench(), []
    trigger, call = bench.scope.trigger, bench.data.call

    def remember(board):
        trigger(board)
        sweeps.append(bench.scope.sweep)

    def lagging(name, request, context):
        reply = call(name, request, context)
        if name == "WaitForDataAccess" and len(sweeps) > onset:
            bench.data._held = sweeps[max(0, len(sweeps) - 1 - lag)]
        return reply

    bench.board._on_trigger, bench.data.call = remember, lagging
    with as_lab(bench) as settings:
        for _ in range(2):
            with pytest.raises(BenchError, match="stale"):
                capture_all(tmp_path, settings)
    assert contents(tmp_path).items() <= clean.items()


def test_a_wrong_design_is_refused_before_the_scope_is_touched(tmp_path):
    bench = new_bench(DESIGN.model_copy(update={"design_id": "f" * 16}))
    found = dict(bench.scope.settings)
    with (
        as_lab(bench) as settings,
        pytest.raises(BenchError, match=r"wrong design: it has f{16}.*0123"),
    ):
        capture_all(tmp_path, settings)
    assert bench.scope.settings == found
    assert not acquisitions(contents(tmp_path))


def test_a_design_swapped_in_mid_capture_stops_it(tmp_path, clean):
    @on_uart(Opcode.TRIGGER)
    def reprogram(board, command, answer):
        board.state = replace(board.state, design_id="f" * 16)
        return answer(command)

    bench = new_bench()
    reprogram(bench, lambda: True)
    with as_lab(bench) as settings, pytest.raises(BenchError, match="wrong design"):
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
def test_a_setting_that_the_scope_rounds_or_ignores_is_named(header, actual, cause, tmp_path):
    bench = new_bench()
    execute = bench.scope.execute

    def force_setting(command):
        bench.scope.settings[header] = actual
        return execute(command)

    bench.scope.execute = force_setting
    with as_lab(bench) as settings, pytest.raises(BenchError, match=cause):
        capture_all(tmp_path, settings)
    assert not acquisitions(contents(tmp_path))


def test_a_scope_in_use_keeps_its_client_and_its_settings(tmp_path):
    bench = new_bench()
    bench.data.client = "a colleague"
    bench.scope.settings["HSINTERFACE:STATE"] = 1
    found = dict(bench.scope.settings)
    with as_lab(bench) as settings, pytest.raises(BenchError, match="in use"):
        capture_all(tmp_path, settings)
    assert (bench.data.client, bench.scope.settings) == ("a colleague", found)


def test_the_session_of_a_killed_run_is_taken_over(tmp_path, clean):
    bench = new_bench()
    with as_lab(bench, timeout=10) as settings:
        with open_control(settings.scope) as control:
            control.switch_on_data()
        with open_reader(settings.scope):
            ours = bench.data.client
        bench.data.client = ours
        capture_all(tmp_path, settings)
    assert contents(tmp_path) == clean
    assert bench.data.client is None


@pytest.mark.parametrize(
    ("port", "cause"),
    [("scpi_port", "bench.scope.host and scpi_port"), ("data_port", "bench.scope.data_port")],
)
def test_a_closed_port_is_named(port, cause, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with (
            as_lab(new_bench(), **{port: closed.getsockname()[1]}) as settings,
            pytest.raises(BenchError, match=cause),
        ):
            capture_all(tmp_path, settings)


def test_too_little_disk_is_found_before_the_bench_is_touched(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=200_000))
    bench = new_bench()
    with (
        as_lab(bench) as settings,
        pytest.raises(BenchError, match=r"disk space.*0\.2 MB are free"),
    ):
        capture_all(tmp_path, settings)
    assert not bench.board.state.running


def test_a_disk_that_fills_loses_nothing_and_the_capture_resumes(tmp_path, clean, monkeypatch):
    bench, fsync = new_bench(), os.fsync

    def full(descriptor):
        if bench.board.state.selected == NODES:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    with as_lab(bench, timeout=10) as settings:
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", full)
            with pytest.raises(BenchError, match="disk is full"):
                capture_all(tmp_path, settings)
        assert_stopped_cleanly(tmp_path, clean)
        capture_all(tmp_path, settings)
    assert contents(tmp_path) == clean
