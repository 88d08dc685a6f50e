"""Sample the twin as the chip samples its lattice, and keep the signals for the chip's model."""

import logging
from pathlib import Path

import numpy as np

from boolchaos.chip.bits import bit_statistics, describe_bits, nodes_of_bits
from boolchaos.chip.clock import choose_clock
from boolchaos.chip.pool import pool_of, sample_twin
from boolchaos.chip.settings import CircuitSettings
from boolchaos.chip.taps import bits_of, choose_taps
from boolchaos.core.source import Source
from boolchaos.core.storage import atomic
from boolchaos.core.tables import write_table
from boolchaos.errors import InputError
from boolchaos.fpga.board import Board
from boolchaos.lattice.network import Network
from boolchaos.twin.settings import TwinSettings, check_duration

_log = logging.getLogger(__name__)


def main(
    *,
    network: Path,
    pool: Path,
    statistics: Path,
    board: Board,
    circuit: CircuitSettings,
    duration: float,
    twin: TwinSettings,
    seed: int,
    source: Source,
    threads: int,
) -> None:
    """Write the pool of signals, and the bias and correlations of its bits."""
    gates = Network.read(network)
    check_duration("chip.duration", duration, gates.nodes)
    taps = choose_taps(gates, circuit.taps)
    clock_rate = choose_clock(board, circuit.clock_rate).rate
    levels = sample_twin(gates, twin, taps, clock_rate, duration, seed, threads)
    bits = bits_of(levels, circuit.lanes)
    table = bit_statistics(bits[None], nodes_of_bits(taps, circuit.lanes))
    if failed := table.filter(table["failed_windows"] > 0)["bit"].to_list():
        raise InputError(
            f"the twin's lattice is dead or stuck: {len(failed)} of {len(table)} sampled bits fail "
            "the chip's health test; `boolchaos lattice` says whether it has a fixed point"
        )
    for name, line in describe_bits(table).items():
        _log.info("%s: %s", name, line)
    write_table(table, statistics, source)
    with atomic(pool) as scratch:
        np.save(scratch, pool_of(bits))
