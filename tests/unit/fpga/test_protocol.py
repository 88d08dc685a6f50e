import pytest
from hypothesis import given
from hypothesis import strategies as st

from boolchaos.fpga.protocol import Command, Decoder, Opcode, Reply, respond

BYTE, WORD = st.integers(0, 255), st.integers(0, 65_535)
COMMANDS = st.builds(Command, BYTE, BYTE, st.tuples(WORD, WORD))
REPLIES = st.builds(
    Reply,
    design_id=st.binary(min_size=8, max_size=8).map(bytes.hex),
    nodes=WORD,
    selected=st.tuples(WORD, WORD),
    running=st.booleans(),
    refused=st.booleans(),
    sequence=BYTE,
    opcode=BYTE,
)
BOARD = Reply("0123456789abcdef", nodes=70)


def crc_by_bits(data):
    crc = 0xFFFF
    for bit in "".join(f"{byte:08b}" for byte in data):
        crc = (crc << 1 & 0xFFFF) ^ (0x1021 if crc >> 15 != int(bit) else 0)
    return crc.to_bytes(2, "big")


@pytest.mark.parametrize(
    ("frame", "expected_hex"),
    [
        (Command(7, Opcode.SELECT, (1, 1152)), "a5 07 02 0001 0480"),
        (
            Reply("0123456789abcdef", 1152, (1, 1152), running=True, sequence=7, opcode=2),
            "5a 07 02 01 0001 0480 0480 0123456789abcdef",
        ),
    ],
)
def test_layout_on_the_wire(frame, expected_hex):
    head = bytes.fromhex(expected_hex)
    assert frame.encode() == head + crc_by_bits(head)


@given(COMMANDS | REPLIES, st.binary(max_size=40), st.integers(0, 8), st.integers(1, 30))
def test_frames_are_found_after_garbage_and_half_a_frame(frame, garbage, cut, piece):
    stream = garbage + frame.encode()[:cut] + frame.encode() * 2
    decoder = Decoder(type(frame))
    pieces = [stream[start : start + piece] for start in range(0, len(stream), piece)]
    assert [found for data in pieces for found in decoder.feed(data)] == [frame, frame]
    assert decoder.discarded == len(garbage) + cut


@pytest.mark.parametrize("frame", [Command(1, Opcode.SELECT, (3, 4)), BOARD])
def test_no_flipped_bit_goes_unnoticed(frame):
    for bit in range(8 * frame.SIZE):
        damaged = (int.from_bytes(frame.encode()) ^ 1 << bit).to_bytes(frame.SIZE)
        assert Decoder(type(frame)).feed(damaged) == []


def test_a_looped_back_command_is_not_read_as_a_reply():
    assert Decoder(Reply).feed(Command(1, Opcode.STATUS).encode() * 5) == []


@pytest.mark.parametrize(
    ("opcode", "arguments"),
    [(Opcode.SELECT, (0, 1)), (Opcode.SELECT, (2, 71)), (Opcode.ENABLE, (2, 0)), (9, (0, 0))],
)
def test_a_refused_command_changes_nothing(opcode, arguments):
    reply = respond(BOARD, Command(5, opcode, arguments))
    assert reply == Reply(BOARD.design_id, 70, refused=True, sequence=5, opcode=opcode)
