"""Runs the fixed-point experiment, and solves the lattice itself."""

from pathlib import Path

import polars as pl

from boolchaos.analysis.chaos.settings import FixedPointSettings
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.model import Finding, Findings
from boolchaos.lattice.fixed_points import MAX_NODES, analyse
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.twin.fixed_point_experiment import Case, find_cases, run_experiment
from boolchaos.twin.settings import TwinSettings


def main(
    *,
    table: Path,
    findings: Path,
    lattice: LatticeSettings,
    fixed_points: FixedPointSettings,
    twin: TwinSettings,
    seed: int,
) -> None:
    """Write a row a run, and the three claims on fixed points."""
    cases = find_cases(fixed_points.sides)
    runs = run_experiment(cases, fixed_points, twin, seed)
    write_table(runs, table, Source.VIRTUAL)

    if lattice.nodes_per_copy <= MAX_NODES:
        one = lattice.model_copy(update={"copies": 1})
        cases.append((one, analyse(one)))
    within = f"within {fixed_points.duration * 1e6:g} µs"
    claims = {
        "no_fixed_point": _by_rank(cases),
        "hexagonal_settles": _hexagonal_settles(runs, within),
        "sustained_without_fixed_point": _sustained(runs, within),
    }
    Findings(claims=claims, remarks=_remarks(runs, within)).write(findings)


def _by_rank(cases: list[Case]) -> Finding:
    solved = {one: v for one, v in cases if one.topology == "hexagonal" and len(one.xnor) == 1}
    largest = max(solved, key=lambda one: one.nodes)
    return Finding(
        value=not any(verdict.has_fixed_point for verdict in solved.values()),
        source=Source.COMPUTED,
        note=f"rank {solved[largest].rank} of {largest.nodes} at {largest.rows}×{largest.cols}; "
        f"lattices solved: {len(solved)}",
    )


def _hexagonal_settles(runs: pl.DataFrame, within: str) -> Finding:
    # All low is itself a fixed point of these lattices, so only random starts are a test.
    tried = runs.filter(pl.col("xnor_node").is_null(), topology="hexagonal", start="random")
    note = f"random starts settled {within}: {_tally(tried)}; all low is at rest already"
    return Finding(value=tried["settled"].all(), source=Source.VIRTUAL, note=note)


def _sustained(runs: pl.DataFrame, within: str) -> Finding:
    settled = runs.filter(~pl.col("has_fixed_point"))["settled"]
    note = f"{settled.sum()} of {len(settled)} runs settled {within}; periodic orbits count too"
    return Finding(value=not settled.any(), source=Source.VIRTUAL, note=note)


def _tally(runs: pl.DataFrame) -> str:
    sides = runs.group_by("side", maintain_order=True).agg(pl.col("settled").sum(), pl.len())
    return ", ".join(f"{settled} of {of} at {side}×{side}" for side, settled, of in sides.rows())


def _remarks(runs: pl.DataFrame, within: str) -> tuple[str, ...]:
    remarks = []
    for (topology,), own in runs.group_by("topology", maintain_order=True):
        possible, impossible = (own.filter(has_fixed_point=has) for has in (True, False))
        without = (
            f"Without one, {impossible['settled'].sum()} of {len(impossible)} did, from any start."
            if len(impossible)
            else "At these sides every choice of gates has one, so none was run without."
        )
        remarks.append(
            f"Of the simulated {topology} lattices with a fixed point, started at random, these "
            f"settled {within}: {_tally(possible.filter(start='random'))}. {without}"
        )
    settled = runs.filter("settled")
    resting = runs.filter(pl.col("xnor_node").is_null(), start="all low")
    remarks.append(
        f"Of the {len(settled)} runs that settled, {settled['final_is_fixed_point'].sum()} ended "
        "on a state that satisfies every gate. Started all low, as the board starts, "
        f"{(resting['transitions'] == 0).sum()} of {len(resting)} all-XOR lattices never switched, "
        "since that state is a fixed point. The paper does not give its start state."
    )
    return tuple(remarks)
