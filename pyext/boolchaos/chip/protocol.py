"""The commands and replies that only the chip design knows. See docs/protocol.md."""

import struct
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from boolchaos.fpga.protocol import Reply

WORD_BITS = 16
WORDS_PER_REPLY = 7
LOG_DEPTH = 3072
MAX_PLAYS_PER_COMMAND = 65_535

_ARM_BITS = 10


class ChipOpcode(IntEnum):
    """The action that a command requests."""

    POLL = 16
    RESTART = 17
    PROBABILITY = 18
    SEED = 19
    PLAY = 20
    CHOOSE = 21
    UPDATE = 22
    SAMPLE = 23
    READ = 24


def words_of(reply: Reply) -> tuple[int, ...]:
    """Return the seven words that follow a reply's flags.

    The frame is that of every design, so `Reply` has read these words as other fields.
    """
    return struct.unpack(f">4x{WORDS_PER_REPLY}H2x", reply.encode())


class PlayState(NamedTuple):
    """The state that the chip returns for each of its own commands except `READ`."""

    healthy: bool  # the sampled bits passed their last health test
    stopped: bool  # they failed it during play
    playing: bool  # a run is in progress
    waiting: bool  # a choice has no reward yet
    halved: bool  # an arm's counts have reached their limit
    arms: int
    choice: int  # the arm that waits for the host's reward, counted from 1, or 0
    plays_left: int
    log_length: int
    cycles: int  # the clock cycles that the last play of a run took
    lanes: int

    @classmethod
    def of(cls, reply: Reply) -> Self:
        """Decode the state in a reply."""
        flags, *numbers = words_of(reply)
        return cls._make([*(bool(flags >> bit & 1) for bit in range(5)), *numbers])


def choices_in(log: NDArray[np.uint16]) -> NDArray[np.uint16]:
    """Expand the log of a run into one arm per play, counted from 0."""
    arms, repeats = log & (1 << _ARM_BITS) - 1, log >> _ARM_BITS
    return np.repeat(arms, repeats + 1).astype(np.uint16)
