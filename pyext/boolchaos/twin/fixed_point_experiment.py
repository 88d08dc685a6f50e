"""Lattices with and without a fixed point, released on the twin: predicted against observed."""

from collections.abc import Sequence
from itertools import product
from typing import get_args

import polars as pl
from pydantic import ValidationError

from boolchaos.analysis.chaos.settings import FixedPointSettings
from boolchaos.core.progress import track
from boolchaos.core.seeds import derive
from boolchaos.lattice.fixed_points import Verdict, analyse
from boolchaos.lattice.graph import build_network
from boolchaos.lattice.network import Network
from boolchaos.lattice.settings import LatticeSettings, Topology
from boolchaos.twin.settings import TwinSettings
from boolchaos.twin.settling import settle

Case = tuple[LatticeSettings, Verdict]


def find_cases(sides: Sequence[int]) -> list[Case]:
    """Each topology and side twice: all XOR, and with one XNOR."""
    cases = []
    for topology, side in product(get_args(Topology), sides):
        try:
            plain = LatticeSettings(topology=topology, rows=side, cols=side, xnor=())
        except ValidationError:
            continue  # too small for this topology
        cases += [(plain, analyse(plain)), _with_one_xnor(plain)]
    return cases


def _with_one_xnor(plain: LatticeSettings) -> Case:
    """The first XNOR node that leaves no fixed point; node 1 at full rank, where none does."""
    for node in range(1, plain.nodes + 1):
        lattice = plain.model_copy(update={"xnor": (node,)})
        verdict = analyse(lattice)
        if not verdict.has_fixed_point or verdict.rank == verdict.nodes:
            break
    return lattice, verdict


def is_fixed_point(network: Network, state: Sequence[int]) -> bool:
    """Whether every gate already gives the output that its inputs call for."""
    gates = zip(network.inputs, network.xnor, state, strict=True)
    return all((sum(state[i] for i in inputs) + xnor) % 2 == bit for inputs, xnor, bit in gates)


def run_experiment(
    cases: Sequence[Case], settings: FixedPointSettings, twin: TwinSettings, seed: int
) -> pl.DataFrame:
    """A row a run. Run 0 starts all low, as the board does; each run has a chip of its own."""
    rows = []
    runs = list(product(cases, range(settings.starts + 1)))
    for (lattice, verdict), run in track(runs, "releasing lattices"):
        network, xnor = build_network(lattice), lattice.xnor[0] if lattice.xnor else None
        chip = derive(seed, "fixed points", lattice.topology, lattice.rows, run)
        settling = settle(network, twin, settings.duration, chip, "random" if run else "reset")
        rows.append(
            {
                "topology": lattice.topology,
                "side": lattice.rows,
                "nodes": lattice.nodes,
                "xnor_node": xnor,
                "rank": verdict.rank,
                "has_fixed_point": verdict.has_fixed_point,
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
    """H and L, node 1 first. A spreadsheet would take ones and zeros for a number."""
    return "".join("LH"[bit] for bit in state)
