"""A board that holds the chip design: the generated top level, simulated in Verilator."""

import subprocess
from contextlib import contextmanager

import numpy as np

from boolchaos.bench.virtual.tcp import LOOPBACK, serve
from boolchaos.chip.design import plan_chip
from boolchaos.config import load_config
from boolchaos.core.paths import HDL
from boolchaos.fpga.project import render
from boolchaos.fpga.protocol import BAUD, Command
from support.verilator import verilate

# A slow clock makes the UART quick to simulate.
CLOCK_RATE = 4_000_000


class Build:
    """The simulator of a 64-node chip design, and the settings that describe it."""

    def __init__(self, folder):
        board = folder / "slow.toml"
        text = (HDL / "boards" / "de2-115.toml").read_text()
        board.write_text(text.replace("clock_rate = 50e6", f"clock_rate = {CLOCK_RATE}"))
        self.assignments = [f"fpga.board={board}", "lattice.rows=4", "lattice.cols=8"]
        config = load_config(None, (), self.assignments)
        self.design = plan_chip(config.lattice, config.fpga.load_board(), config.chip.circuit)
        project = render(self.design.plan)
        project.write(folder / "project")
        self.design_id = project.design_id
        sources = list(folder.glob("project/*.v"))
        flag = f"-DDESIGN=design_{self.design_id}"
        self.program = verilate("board", sources, folder / "build", flag)


class Board:
    """A running simulator, which also serves as a serial port whose reads never wait.

    `to_board` and `to_host` may be replaced, to change the bytes on their way.
    """

    def __init__(self, build, trace):
        self.build, self._trace, self._unread, self.commands = build, trace, b"", []
        self._process = subprocess.Popen(
            [build.program, str(round(CLOCK_RATE / BAUD)), trace],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.to_board = self.to_host = lambda data: data

    def _ask(self, verb, text):
        print(verb, text, file=self._process.stdin, flush=True)
        leds, *reply = self._process.stdout.readline().split()
        self.leds = int(leds)
        return bytes.fromhex("".join(reply))

    def freeze(self, frozen=True):
        self._ask("freeze", int(frozen))

    def press_reset(self):
        self._ask("press", 0)

    def write(self, data):
        self.commands.append(Command.from_body(data[1:-2]))
        self._unread += self.to_host(self._ask("send", self.to_board(data).hex() or "-"))

    def read(self, size):
        data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def tapped_levels(self):
        """Return `levels[clock, tap]` for the cycles in which the design used its bits."""
        nodes = np.fromfile(self._trace, np.uint8).reshape(-1, 8)
        return np.unpackbits(nodes, axis=1, bitorder="little")[:, self.build.design.taps]

    @contextmanager
    def served(self):
        """Serve the UART on a loopback port, and yield its pyserial URL."""

        def talk(client):
            with client.makefile("rb") as stream:
                while data := stream.read(Command.SIZE):
                    self.write(data)
                    client.sendall(self.read(len(self._unread)))

        with serve(talk) as port:
            yield f"socket://{LOOPBACK}:{port}"

    def close(self):
        self._process.communicate(timeout=60)
