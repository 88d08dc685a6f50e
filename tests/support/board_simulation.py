"""cocotb tests in which boolchaos's link drives the UART pins of the simulated top level."""

import os
import random
from pathlib import Path

import cocotb
from cocotb.handle import Force, Release
from cocotb.simtime import get_sim_time
from cocotb.task import bridge, resume
from cocotb.triggers import FallingEdge, First, RisingEdge, Timer

from boolchaos.bench.link import Link
from boolchaos.fpga.protocol import BAUD, Command, Opcode, Reply, respond
from boolchaos.fpga.records import Design

DESIGN = Design.read(Path(os.environ["DESIGN"]))
AT_RESET = Reply(DESIGN.design_id, DESIGN.nodes, running=DESIGN.free_running)


class Uart:
    """The host's serial port. `read` and `write` block, as pyserial's do."""

    def __init__(self, dut, error=0.0):
        self.dut, self.bit = dut, round(1e9 / (BAUD * (1 + error)))
        self.received, self.writes = bytearray(), 0
        self.listener = cocotb.start_soon(self._listen())
        self.read, self.write = resume(self.receive), resume(self.send)

    async def _listen(self):
        while True:
            await FallingEdge(self.dut.uart_tx)
            levels = []
            for wait in [self.bit // 2] + [self.bit] * 9:
                await Timer(wait, "ns")
                levels.append(int(self.dut.uart_tx.value))
            assert (levels[0], levels[9]) == (0, 1), "no start or stop bit"
            self.received.append(sum(level << bit for bit, level in enumerate(levels[1:9])))

    async def send(self, data):
        self.writes += 1
        for byte in data:
            for level in (0, *(byte >> bit & 1 for bit in range(8)), 1):
                self.dut.uart_rx.value = level
                await Timer(self.bit, "ns")

    async def receive(self, size):
        for _ in range(size + 2):
            if len(self.received) < size:
                await Timer(10 * self.bit, "ns")
        data = bytes(self.received[:size])
        del self.received[:size]
        return data

    async def ask(self, method, *arguments):
        """Call a method of the link, and check that it succeeds on the first attempt."""
        writes = self.writes
        reply = await bridge(method)(Link(self, timeout=600), *arguments)
        assert self.writes == writes + 1
        assert (reply.design_id, reply.nodes) == (DESIGN.design_id, DESIGN.nodes)
        return reply


async def connect(dut, error=0.0):
    if get_sim_time():  # Reset the board, to clear any state from the previous test.
        getattr(dut.top, f"design_{DESIGN.design_id}").start_up.released.value = 0
    await Timer(8, "us")
    return Uart(dut, error)


async def toggled(signal):
    """Return the bits of `signal` that are both high and low during the next 100 µs."""
    highs = lows = 0
    for _ in range(200):
        await Timer(499, "ns")
        highs, lows = highs | int(signal.value), lows | ~int(signal.value)
    return highs & lows


@cocotb.test
async def every_node_reaches_both_outputs_uninverted(dut):
    uart, nodes = await connect(dut), DESIGN.nodes
    for first in range(1, nodes + 1):
        second = nodes + 1 - first
        assert (await uart.ask(Link.select, first, second)).selected == (first, second)
        for node in range(1, nodes + 1):
            dut.top.node.value = Force(1 << node - 1)
            await Timer(5, "us")
            assert (dut.out_a.value, dut.out_b.value) == (node == first, node == second)
    dut.top.node.value = Release()


@cocotb.test
async def the_link_works_at_two_percent_baud_error(dut):
    for error, selected in ((-0.02, (2, DESIGN.nodes)), (0.02, (DESIGN.nodes, 3))):
        uart = await connect(dut, error)
        assert (await uart.ask(Link.select, *selected)).selected == selected
        uart.listener.cancel()


@cocotb.test
async def the_lattice_oscillates_while_enabled(dut):
    uart = await connect(dut)
    assert dut.top.node.value == 0
    assert (await uart.ask(Link.enable, True)).running
    # The reply alone took thousands of gate delays.
    assert await toggled(dut.top.node) == 2**DESIGN.nodes - 1
    assert (await toggled(dut.out_a), await toggled(dut.out_b), dut.leds.value[1]) == (1, 1, 1)
    assert not (await uart.ask(Link.enable, False)).running
    assert (await toggled(dut.top.node), dut.top.node.value, dut.leds.value[1]) == (0, 0, 0)


@cocotb.test
async def an_all_xor_lattice_stays_at_rest(dut):
    uart = await connect(dut)
    changed = cocotb.start_soon(First(dut.top.node.value_change))
    assert (await uart.ask(Link.enable, True)).running
    await Timer(500, "us")
    assert not changed.done()
    assert dut.top.node.value == 0


@cocotb.test
async def the_controller_equals_its_model_and_fires_only_when_told(dut):
    uart, last, pulses = await connect(dut), DESIGN.nodes, []

    async def watch_trigger():
        while True:
            await RisingEdge(dut.trigger)
            start = get_sim_time("ns")
            await FallingEdge(dut.trigger)
            pulses.append(round(get_sim_time("ns") - start))

    cocotb.start_soon(watch_trigger())
    state = AT_RESET
    for number, (opcode, arguments) in enumerate(
        [
            (Opcode.STATUS, (0, 0)),
            (Opcode.SELECT, (last, 2)),
            (Opcode.SELECT, (0, 1)),
            (Opcode.SELECT, (1, last + 1)),
            (Opcode.SELECT, (0x8001, 1)),
            (Opcode.TRIGGER, (0, 0)),
            (Opcode.ENABLE, (0x0101, 0)),
            (Opcode.ENABLE, (1, 0)),
            (Opcode.ENABLE, (0, 0)),
            (0x83, (1, 1)),
        ]
    ):
        command = Command(0xA0 + number, opcode, arguments)
        await uart.send(command.encode())
        state = respond(state, command, free_running=DESIGN.free_running)
        assert await uart.receive(Reply.SIZE) == state.encode()
        assert dut.leds.value[3:1].to_unsigned() == 4 * state.refused + 2 + state.running
        assert pulses == [1000] * (number >= 5)


@cocotb.test
async def the_board_recovers_from_garbage_and_half_a_frame(dut):
    uart = await connect(dut)
    before = (await uart.ask(Link.status)).selected
    frame = Command(1, Opcode.SELECT, (3, 4)).encode()
    flipped = frame[:4] + bytes([frame[4] ^ 1]) + frame[5:]
    for garbage in (random.Random(1).randbytes(12) + b"\xa5\xa5", frame[:5], flipped):
        await uart.send(garbage)
        assert not uart.received
        assert (await uart.ask(Link.status)).selected == before
    for low in (1, 300):  # a glitch, and a cable pulled out
        dut.uart_rx.value = 0
        await Timer(low, "us")
        dut.uart_rx.value = 1
        await Timer(10, "us")
        assert (await uart.ask(Link.status)).selected == before

    await uart.send(Command(2, Opcode.STATUS).encode() + frame)  # the second arrives too soon
    assert len(await uart.receive(2 * Reply.SIZE)) == Reply.SIZE
    assert (await uart.ask(Link.status)).selected == before


@cocotb.test
async def the_button_resets_the_board(dut):
    uart = await connect(dut)
    await uart.ask(Link.select, 2, 3)
    await uart.ask(Link.enable, True)
    dut.reset_n.value = 0
    await Timer(1, "us")
    dut.reset_n.value = 1
    await Timer(1, "us")
    reply = await uart.ask(Link.status)
    assert (reply.selected, reply.running) == ((1, 1), False)
