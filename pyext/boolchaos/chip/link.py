"""The host's end of the UART for the chip design: single plays, whole runs and raw bits."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.bench.link import MAX_SENDS, Link, open_port
from boolchaos.bench.settings import BoardSettings
from boolchaos.chip.protocol import (
    MAX_PLAYS_PER_COMMAND,
    WORDS_PER_REPLY,
    ChipOpcode,
    PlayState,
    choices_in,
    words_of,
)
from boolchaos.fpga.protocol import SEQUENCES, Command, Decoder, Reply

_FRAMES_PER_READ = 32
# A poll lasts much longer than a play, so a chip that works makes progress between any two polls.
_MAX_IDLE_POLLS = 4
_LOAD_ADVICE = "load it with `boolchaos program chip`"
_WAS_RESET = "the board was reset or its lattice was switched off; start again"

_log = logging.getLogger(__name__)


class LatticeError(BenchError):
    """The sampled bits failed the chip's health test."""

    def __init__(self) -> None:
        super().__init__(
            "the lattice is dead or stuck: its sampled bits failed the chip's health test; "
            "`boolchaos chip bits` shows which bits fail, and `boolchaos lattice` says whether "
            "the lattice has a fixed point"
        )


class Run(NamedTuple):
    """One run that the chip played against its own rewards."""

    choices: NDArray[np.uint16]
    cycles: int  # per decision, as the chip counted them
    halved: bool


class ChipLink(Link):
    """Sends the chip design's commands, and repeats those whose reply is lost or corrupt."""

    _arms: int | None = None

    def start(self, design_id: str | None) -> Reply:
        """Check that the board holds the chip design, with this ID if given, and enable it."""
        status = self.status()
        if design_id not in (None, status.design_id):
            raise BenchError(
                f"the board holds the wrong design: it has {status.design_id}, "
                f"but {design_id} is needed; {_LOAD_ADVICE}"
            )
        if self._send(ChipOpcode.POLL).refused:
            raise BenchError(
                f"the board holds design {status.design_id}, which is not the chip design; "
                f"{_LOAD_ADVICE}"
            )
        self.enable(True)
        # This ends any run that an earlier program left behind.
        self.restart(2, 1)
        return status

    def restart(self, arms: int, step: int) -> None:
        """Make the chip forget every play, and set its number of arms and its k."""
        self._arms = arms
        self._order(ChipOpcode.RESTART, arms, step)

    def choose(self) -> int:
        """Return the chip's next choice, counted from 0."""
        return self._order(ChipOpcode.CHOOSE).choice - 1

    def update(self, won: bool) -> PlayState:
        """Give the chip the reward of its last choice."""
        return self._order(ChipOpcode.UPDATE, int(won))

    def load_thresholds(self, thresholds: Sequence[int], first_arm: int = 0) -> None:
        """Set the win probabilities of the chip's own rewards. They outlast a restart."""
        for arm, threshold in enumerate(thresholds, start=first_arm + 1):
            self._order(ChipOpcode.PROBABILITY, arm, threshold)

    def play_run(self, arms: int, step: int, plays: int, reward_seed: int) -> Run:
        """Let the chip play a whole run, and return its choices."""
        self.restart(arms, step)
        state = self._order(ChipOpcode.SEED, *divmod(reward_seed, 1 << 16))
        parts, plays_left = [], plays
        # The chip pauses when its log is full, and goes on once the log has been read.
        while plays_left:
            asked = min(plays_left, MAX_PLAYS_PER_COMMAND)
            state = self._finish(self._order(ChipOpcode.PLAY, asked))
            parts.append(choices_in(self._read_log(state.log_length)))
            if not 0 < len(parts[-1]) == asked - state.plays_left or parts[-1].max() >= arms:
                raise BenchError("the chip's log does not match its plays; it may have been reset")
            plays_left -= len(parts[-1])
        return Run(np.concatenate(parts), state.cycles, state.halved)

    def sample(self, group: int, words: int) -> tuple[NDArray[np.uint16], bool]:
        """Return 16 bits at up to `LOG_DEPTH` consecutive clock edges, and the chip's health."""
        state = self._order(ChipOpcode.SAMPLE, group)
        return self._read_log(words), state.healthy

    def _finish(self, state: PlayState) -> PlayState:
        idle_polls = 0
        while state.playing:
            before, state = state, self._order(ChipOpcode.POLL)
            idle_polls += state.plays_left >= before.plays_left
            if idle_polls > _MAX_IDLE_POLLS:
                raise BenchError(f"the chip stopped responding with {state.plays_left} plays left")
        return state

    def _order(self, opcode: ChipOpcode, first: int = 0, second: int = 0) -> PlayState:
        reply = self._send(opcode, first, second)
        state = PlayState.of(reply)
        if not reply.running or state.arms != self._arms:
            raise BenchError(_WAS_RESET)
        if state.stopped:
            raise LatticeError
        if reply.refused:
            raise BenchError(f"the chip refused {opcode.name} ({first}, {second})")
        return state

    def _send(self, opcode: ChipOpcode, first: int = 0, second: int = 0) -> Reply:
        # Every attempt has the same sequence number, so the chip carries the command out only once.
        self._sequence = (self._sequence + 1) % SEQUENCES
        for _ in range(MAX_SENDS):
            with _connection():
                reply = self._exchange(Command(self._sequence, opcode, (first, second)))
            if isinstance(reply, Reply):
                return reply
            _log.info("%s: %s", opcode.name, reply)
        raise TransientError(reply)

    def _read_log(self, words: int) -> NDArray[np.uint16]:
        frames = ceil(words / WORDS_PER_REPLY)
        found: dict[int, tuple[int, ...]] = {}
        failures = 0
        while missing := [frame for frame in range(frames) if frame not in found]:
            # Ask for a stretch without gaps, so that no frame is sent twice.
            first = missing[0]
            count = sum(frame == first + n for n, frame in enumerate(missing[:_FRAMES_PER_READ]))
            with _connection():
                received = self._read_frames(first, count)
            found |= received
            failures = 0 if received else failures + 1
            if failures == MAX_SENDS:
                raise TransientError(
                    "the chip's log cannot be read: the replies are missing or corrupt; "
                    "check the serial cable and adapter"
                )
        log = [word for frame in range(frames) for word in found[frame]]
        return np.array(log[:words], np.uint16)

    def _read_frames(self, first: int, count: int) -> dict[int, tuple[int, ...]]:
        """Ask for `count` frames of the log, and return the words of those that arrive intact."""
        sequence = (self._sequence + 1) % SEQUENCES
        self._sequence = (self._sequence + count) % SEQUENCES
        command = Command(sequence, ChipOpcode.READ, (first * WORDS_PER_REPLY, count))
        self._port.write(command.encode())
        decoder, received = Decoder(Reply), 0
        found: dict[int, tuple[int, ...]] = {}
        deadline = time.monotonic() + self._timeout
        while first + count - 1 not in found and time.monotonic() <= deadline:
            # Read only the bytes that complete a frame. A longer read would wait for the timeout.
            data = self._port.read(Reply.SIZE - (received - decoder.discarded) % Reply.SIZE)
            if not data:
                break
            received += len(data)
            for reply in decoder.feed(data):
                offset = (reply.sequence - sequence) % SEQUENCES
                if reply.opcode != ChipOpcode.READ or offset >= count or first + offset in found:
                    continue
                if reply.refused or not reply.running:
                    raise BenchError(_WAS_RESET)
                found[first + offset] = words_of(reply)
                deadline = time.monotonic() + self._timeout
        return found


@contextmanager
def _connection() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TransientError(f"the connection to the board dropped ({error})") from None


@contextmanager
def open_chip(board: BoardSettings) -> Iterator[ChipLink]:
    """Open a link over the serial port that the settings name."""
    with open_port(board) as port:
        yield ChipLink(port, board.timeout)
