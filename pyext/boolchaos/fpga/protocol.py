"""Encode and decode the frames that the host and board exchange. See docs/protocol.md."""

import struct
from binascii import crc_hqx
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import ClassVar, Generic, Self, TypeVar

BAUD = 115_200
SEQUENCES = 256

_RUNNING, _REFUSED = 0x01, 0x02


class Opcode(IntEnum):
    """The action that a command requests. The board replies to each with its full state.

    Attributes
    ----------
    STATUS : int
        Change nothing.
    SELECT : int
        Route two nodes to outputs A and B. The arguments are the nodes, counted from 1.
    TRIGGER : int
        Send a pulse on the trigger output.
    ENABLE : int
        Let the lattice run if the first argument is 1, or hold every node low if it is 0.

    Examples
    --------
    >>> from boolchaos.fpga.protocol import Opcode
    >>> int(Opcode.SELECT)
    2
    """

    STATUS = 1
    SELECT = 2
    TRIGGER = 3
    ENABLE = 4


def _checksum(data: bytes) -> bytes:
    return crc_hqx(data, 0xFFFF).to_bytes(2, "big")


def _frame(sync: int, body: bytes) -> bytes:
    frame = bytes([sync]) + body
    return frame + _checksum(frame)


@dataclass(frozen=True)
class Command:
    """A frame from the host to the board.

    Attributes
    ----------
    sequence : int
        A number from 0 to 255, which the board repeats in its reply.
    opcode : int
        The requested action, normally an `Opcode`.
    arguments : tuple of two int
        The opcode's arguments, each from 0 to 65,535. The default is (0, 0).

    Examples
    --------
    >>> from boolchaos.fpga.protocol import Command, Opcode
    >>> Command(7, Opcode.SELECT, (1, 1152)).encode().hex(" ")
    'a5 07 02 00 01 04 80 ab d8'
    """

    SYNC: ClassVar[int] = 0xA5
    _BODY: ClassVar[struct.Struct] = struct.Struct(">BBHH")
    SIZE: ClassVar[int] = _BODY.size + 3

    sequence: int
    opcode: int
    arguments: tuple[int, int] = (0, 0)

    def encode(self) -> bytes:
        """Encode the command for sending.

        Returns
        -------
        bytes
            The 9 bytes of the frame, including the sync mark and the checksum.
        """
        return _frame(self.SYNC, self._BODY.pack(self.sequence, self.opcode, *self.arguments))

    @classmethod
    def from_body(cls, body: bytes) -> Self:
        """Decode the body of a frame. To read frames from a byte stream, use `Decoder`.

        Parameters
        ----------
        body : bytes
            The 6 bytes between the sync mark and the checksum.

        Returns
        -------
        Command
            The decoded command.
        """
        sequence, opcode, first, second = cls._BODY.unpack(body)
        return cls(sequence, opcode, (first, second))


@dataclass(frozen=True)
class Reply:
    """A frame from the board to the host, which holds the board's state after a command.

    The defaults are the state after a reset.

    Attributes
    ----------
    design_id : str
        The ID of the loaded design, as 16 lower-case hexadecimal digits.
    nodes : int
        The number of nodes in the design.
    selected : tuple of two int
        The nodes on outputs A and B, counted from 1.
    running : bool
        Whether the lattice is running.
    refused : bool
        Whether the board refused the command.
    sequence : int
        The command's sequence number.
    opcode : int
        The command's opcode.

    Examples
    --------
    >>> from boolchaos.fpga.protocol import Reply
    >>> reply = Reply("0123456789abcdef", nodes=1152)
    >>> reply.selected, reply.running, len(reply.encode())
    ((1, 1), False, 20)
    """

    SYNC: ClassVar[int] = 0x5A
    _BODY: ClassVar[struct.Struct] = struct.Struct(">BBBHHH8s")
    SIZE: ClassVar[int] = _BODY.size + 3

    design_id: str
    nodes: int
    selected: tuple[int, int] = (1, 1)
    running: bool = False
    refused: bool = False
    sequence: int = 0
    opcode: int = 0

    def encode(self) -> bytes:
        """Encode the reply for sending.

        Returns
        -------
        bytes
            The 20 bytes of the frame, including the sync mark and the checksum.
        """
        flags = 0
        if self.running:
            flags |= _RUNNING
        if self.refused:
            flags |= _REFUSED
        fields = (*self.selected, self.nodes, bytes.fromhex(self.design_id))
        return _frame(self.SYNC, self._BODY.pack(self.sequence, self.opcode, flags, *fields))

    @classmethod
    def from_body(cls, body: bytes) -> Self:
        """Decode the body of a frame. To read frames from a byte stream, use `Decoder`.

        Parameters
        ----------
        body : bytes
            The 17 bytes between the sync mark and the checksum.

        Returns
        -------
        Reply
            The decoded reply.
        """
        sequence, opcode, flags, first, second, nodes, design_id = cls._BODY.unpack(body)
        running, refused = bool(flags & _RUNNING), bool(flags & _REFUSED)
        return cls(design_id.hex(), nodes, (first, second), running, refused, sequence, opcode)


Frame = TypeVar("Frame", Command, Reply)


class Decoder(Generic[Frame]):
    """Find frames in a byte stream that arrives in pieces and may contain garbage.

    Parameters
    ----------
    kind : type
        The kind of frame to look for: `Command` or `Reply`.

    Attributes
    ----------
    discarded : int
        The number of bytes so far that were not part of a valid frame.

    Examples
    --------
    >>> from boolchaos.fpga.protocol import Command, Decoder, Opcode
    >>> wire = b"noise" + Command(7, Opcode.STATUS).encode()
    >>> decoder = Decoder(Command)
    >>> decoder.feed(wire[:8])
    []
    >>> decoder.feed(wire[8:])
    [Command(sequence=7, opcode=1, arguments=(0, 0))]
    >>> decoder.discarded
    5
    """

    def __init__(self, kind: type[Frame]) -> None:
        self._kind: type[Frame] = kind
        self._pending = b""
        self.discarded = 0

    def feed(self, data: bytes) -> list[Frame]:
        """Add the next piece of the stream.

        Parameters
        ----------
        data : bytes
            The bytes that have arrived since the last call.

        Returns
        -------
        list of Command or list of Reply
            The frames that `data` completes, in order.
        """
        kind, stream = self._kind, self._pending + data
        frames, start = [], 0
        while len(window := stream[start : start + kind.SIZE]) == kind.SIZE:
            if window[0] == kind.SYNC and window[-2:] == _checksum(window[:-2]):
                frames.append(kind.from_body(window[1:-2]))
                start += kind.SIZE
            else:
                # Skip only one byte, because a valid frame may begin inside a broken one.
                start += 1
                self.discarded += 1
        self._pending = stream[start:]
        return frames


def respond(state: Reply, command: Command, *, free_running: bool = False) -> Reply:
    """Compute the board's reply to a command. The Verilog is tested against this model.

    Parameters
    ----------
    state : Reply
        The board's previous reply, or its state after a reset.
    command : Command
        The command that the board receives.
    free_running : bool, default False
        Whether the lattice has no enable. Such a board starts with `running` set, and refuses
        to stop.

    Returns
    -------
    Reply
        The board's new state. An invalid command sets `refused`, and leaves the selected nodes
        and the lattice as they were.

    Examples
    --------
    >>> from boolchaos.fpga.protocol import Command, Opcode, Reply, respond
    >>> board = Reply("0123456789abcdef", nodes=32)
    >>> respond(board, Command(1, Opcode.SELECT, (3, 4))).selected
    (3, 4)
    >>> respond(board, Command(2, Opcode.SELECT, (3, 33))).refused
    True
    """
    reply = replace(state, sequence=command.sequence, opcode=command.opcode, refused=False)
    first, second = command.arguments
    match command.opcode:
        case Opcode.STATUS | Opcode.TRIGGER:
            return reply
        case Opcode.SELECT if 1 <= first <= state.nodes and 1 <= second <= state.nodes:
            return replace(reply, selected=(first, second))
        case Opcode.ENABLE if first == 1 or (first == 0 and not free_running):
            return replace(reply, running=bool(first))
    return replace(reply, refused=True)
