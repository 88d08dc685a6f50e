"""Faults that a test can inject into the virtual bench, and the cause that each must report."""

import time
from dataclasses import replace

import grpc
import pytest

from boolchaos.bench.tektronix.hsi_schema import messages
from boolchaos.fpga.protocol import Opcode, Reply
from support.bench import (
    DESIGN,
    TRANSFERS,
    WINDOW,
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
