"""The frames that host and board exchange over the UART, with no I/O. See docs/protocol.md."""

import struct
from binascii import crc_hqx
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import ClassVar, Generic, Self, TypeVar

BAUD = 115_200
SEQUENCES = 256

_RUNNING, _REFUSED = 0x01, 0x02


class Opcode(IntEnum):
    """What a command asks for. The board answers each with its whole state."""

    STATUS = 1
    SELECT = 2  # arguments: the nodes for outputs A and B, counted from 1
    TRIGGER = 3
    ENABLE = 4  # first argument: 1 lets the lattice run, 0 holds every node low


def _checksum(data: bytes) -> bytes:
    return crc_hqx(data, 0xFFFF).to_bytes(2, "big")


def _seal(sync: int, body: bytes) -> bytes:
    frame = bytes([sync]) + body
    return frame + _checksum(frame)


@dataclass(frozen=True)
class Command:
    """A frame from the host. `sequence` (0 to 255) comes back in the reply."""

    SYNC: ClassVar[int] = 0xA5
    _BODY: ClassVar[struct.Struct] = struct.Struct(">BBHH")
    SIZE: ClassVar[int] = _BODY.size + 3

    sequence: int
    opcode: int
    arguments: tuple[int, int] = (0, 0)

    def encode(self) -> bytes:
        """The bytes on the wire."""
        return _seal(self.SYNC, self._BODY.pack(self.sequence, self.opcode, *self.arguments))

    @classmethod
    def from_body(cls, body: bytes) -> Self:
        """Read what stands between the sync mark and the checksum."""
        sequence, opcode, first, second = cls._BODY.unpack(body)
        return cls(sequence, opcode, (first, second))


@dataclass(frozen=True)
class Reply:
    """A frame from the board: its state after a command. The defaults are the state at reset."""

    SYNC: ClassVar[int] = 0x5A
    _BODY: ClassVar[struct.Struct] = struct.Struct(">BBBHHH8s")
    SIZE: ClassVar[int] = _BODY.size + 3

    design_id: str  # 16 hex digits, in lower case
    nodes: int
    selected: tuple[int, int] = (1, 1)
    running: bool = False
    refused: bool = False
    sequence: int = 0
    opcode: int = 0

    def encode(self) -> bytes:
        """The bytes on the wire."""
        flags = _RUNNING * self.running | _REFUSED * self.refused
        fields = (*self.selected, self.nodes, bytes.fromhex(self.design_id))
        return _seal(self.SYNC, self._BODY.pack(self.sequence, self.opcode, flags, *fields))

    @classmethod
    def from_body(cls, body: bytes) -> Self:
        """Read what stands between the sync mark and the checksum."""
        sequence, opcode, flags, first, second, nodes, design_id = cls._BODY.unpack(body)
        running, refused = bool(flags & _RUNNING), bool(flags & _REFUSED)
        return cls(design_id.hex(), nodes, (first, second), running, refused, sequence, opcode)


Frame = TypeVar("Frame", Command, Reply)


class Decoder(Generic[Frame]):
    """Finds the frames of one direction in a stream that arrives in pieces, amid any garbage."""

    def __init__(self, kind: type[Frame]) -> None:
        self._kind: type[Frame] = kind
        self._pending = b""
        self.discarded = 0  # bytes so far that belonged to no frame

    def feed(self, data: bytes) -> list[Frame]:
        """The frames that `data` completes."""
        kind, stream = self._kind, self._pending + data
        frames, start = [], 0
        while len(window := stream[start : start + kind.SIZE]) == kind.SIZE:
            if window[0] == kind.SYNC and window[-2:] == _checksum(window[:-2]):
                frames.append(kind.from_body(window[1:-2]))
                start += kind.SIZE
            else:
                # One byte only: a true frame may begin inside a broken one.
                start += 1
                self.discarded += 1
        self._pending = stream[start:]
        return frames


def respond(state: Reply, command: Command, *, free_running: bool = False) -> Reply:
    """The reply of a board whose last reply was `state`: the model that the RTL is tested against.

    A free-running lattice has no enable: it starts with `running` set, and refuses to stop.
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
