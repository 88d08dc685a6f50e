"""Simulate lattices with and without a fixed point, to compare prediction with observation."""

from collections.abc import Sequence
from itertools import product

import polars as pl
from pydantic import ValidationError

from boolchaos.analysis.chaos.settings import FixedPointSettings
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive
from boolchaos.lattice.fixed_points import FixedPointResult, analyse, xnor_choices
from boolchaos.lattice.graph import build_network
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import GRIDS, LatticeSettings
from boolchaos.twin.chip import Start
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.settling import settle

Case = tuple[LatticeSettings, FixedPointResult]


def find_cases(sides: Sequence[int]) -> list[Case]:
    """Return two lattices per topology and side: one with only XOR gates, one with an XNOR."""
    cases = []
    for topology, side in product(GRIDS, sides):
        try:
            all_xor = LatticeSettings(topology=topology, rows=side, cols=side, xnor=())
        except ValidationError:
            continue  # The side is too short for this topology.
        cases += [(all_xor, analyse(all_xor)), _with_one_xnor(all_xor)]
    return cases


def _with_one_xnor(all_xor: LatticeSettings) -> Case:
    """Place one XNOR gate at the first node where it leaves no fixed point.

    At full rank every choice has a fixed point, so node 1 is used.
    """
    choices = xnor_choices(all_xor) or [1]
    lattice = all_xor.model_copy(update={"xnor": (choices[0],)})
    return lattice, analyse(lattice)


def is_fixed_point(network: Network, state: Sequence[int]) -> bool:
    """Return whether every gate's output already agrees with its inputs."""
    gates = zip(network.inputs, network.xnor, state, strict=True)
    return all((sum(state[i] for i in inputs) + xnor) % 2 == bit for inputs, xnor, bit in gates)


def run_experiment(
    cases: Sequence[Case], settings: FixedPointSettings, twin: TwinSettings, seed: int
) -> pl.DataFrame:
    """Simulate every case, and return one row per run.

    Run 0 starts with all nodes low, as the board does. The others start at random. Each run uses a
    different chip.
    """
    rows = []
    runs = list(product(cases, range(settings.starts + 1)))
    for (lattice, prediction), run in track(runs, "simulating small lattices"):
        network = build_network(lattice)
        xnor = lattice.xnor[0] if lattice.xnor else None
        chip_seed = derive(seed, "fixed points", lattice.topology, lattice.rows, run)
        start: Start = "random" if run else "reset"
        settling = settle(network, twin, settings.duration, chip_seed, start)
        rows.append(
            {
                "topology": lattice.topology,
                "side": lattice.rows,
                "nodes": lattice.nodes,
                "xnor_node": xnor,
                "rank": prediction.rank,
                "has_fixed_point": prediction.has_fixed_point,
                "run": run,
                "start": "random" if run else "all low",
                "duration_s": settings.duration,
                "settled": settling.settled,
                "settling_time_s": settling.time,
                "transitions": settling.transitions,
                "start_is_fixed_point": is_fixed_point(network, settling.start),
                "final_is_fixed_point": is_fixed_point(network, settling.final),
                "start_state": _letters(settling.start),
                "final_state": _letters(settling.final),
            }
        )
    return pl.DataFrame(
        rows,
        infer_schema_length=None,
        schema_overrides={"settling_time_s": pl.Float64, "xnor_node": pl.Int64},
    )


def _letters(state: Sequence[int]) -> str:
    """Write a state as H and L, node 1 first. A spreadsheet would read 0 and 1 as a number."""
    return "".join("LH"[bit] for bit in state)
