"""Plan the chip design: the lattice without multiplexers, its taps and the decision maker."""

from dataclasses import replace
from typing import NamedTuple

from boolchaos.chip.clock import choose_clock
from boolchaos.chip.logic import DECISION_MAKER
from boolchaos.chip.settings import CircuitSettings
from boolchaos.chip.taps import choose_taps
from boolchaos.errors import InputError
from boolchaos.fpga.board import Board
from boolchaos.fpga.plan import Plan, make_plan
from boolchaos.lattice.settings import LatticeSettings

_MAX_ICE40_LANES = 4


class ChipDesign(NamedTuple):
    """The plan of the chip design, with its sampled nodes (from 0) and its clock rate in Hz."""

    plan: Plan
    circuit: CircuitSettings
    taps: list[int]
    clock_rate: int


def plan_chip(lattice: LatticeSettings, board: Board, circuit: CircuitSettings) -> ChipDesign:
    """Place the lattice, and choose its taps and its clock."""
    circuit.check_nodes(lattice.nodes)
    if board.toolchain == "icestorm" and circuit.lanes > _MAX_ICE40_LANES:
        raise InputError(f"chip.lanes: no iCE40 has memory for more than {_MAX_ICE40_LANES} lanes")
    plan = make_plan(lattice, board, DECISION_MAKER)
    taps = choose_taps(plan.network, circuit.taps)
    clock = choose_clock(board, circuit.clock_rate)
    parameters = {
        "taps": taps,
        "lanes": circuit.lanes,
        "nodes_per_bit": circuit.nodes_per_bit,
        "clock_rate": clock.rate,
        "pll": clock.pll,
    }
    logic = DECISION_MAKER._replace(parameters=parameters)
    return ChipDesign(replace(plan, logic=logic), circuit, taps, clock.rate)
