"""The findings of the fixed-point experiment."""

from collections.abc import Sequence

import polars as pl

from boolchaos.core.source import Source
from boolchaos.findings.model import Finding, Findings
from boolchaos.twin.fixed_point_experiment import Case

# After this many runs with no exception, fewer than 10% of runs are exceptions (95% confidence).
_MIN_RUNS = 29
_MIN_DURATION = 1e-6  # seconds, which is some thousands of gate delays


def fixed_point_findings(
    cases: Sequence[Case], own: Case | None, runs: pl.DataFrame, duration: float
) -> Findings:
    """Return the findings for the paper's three claims on fixed points, with remarks.

    `own` is the configured lattice, or None if it is too large to solve.
    """
    within = f"within {duration * 1e6:g} µs"
    settles, sustained = _hexagonal_settles(runs, within), _sustained(runs, within)
    if duration < _MIN_DURATION:
        # A run that has not settled might have settled later.
        if not settles.value:
            settles = settles.undecided("the runs are too short")
        if sustained.value:
            sustained = sustained.undecided("the runs are too short")
    claims = {
        "no_fixed_point": _no_fixed_point([*cases, own] if own else cases),
        "hexagonal_settles": settles,
        "sustained_without_fixed_point": sustained,
    }
    return Findings(claims=claims, remarks=(_own_lattice(own), *_remarks(runs, within)))


def _own_lattice(own: Case | None) -> str:
    if own is None:
        return "This run's lattice is too large to be checked for a fixed point."
    lattice, result = own
    outcome = "a fixed point, so it may settle" if result.has_fixed_point else "no fixed point"
    return f"This run's {lattice} lattice has {outcome} (rank {result.rank} of {result.nodes})."


def _no_fixed_point(cases: Sequence[Case]) -> Finding:
    solved = {
        lattice: result
        for lattice, result in cases
        if lattice.topology == "hexagonal" and len(lattice.xnor) == 1
    }
    largest = max(solved, key=lambda lattice: lattice.nodes)
    return Finding(
        value=not any(result.has_fixed_point for result in solved.values()),
        source=Source.COMPUTED,
        note=f"rank {solved[largest].rank} of {largest.nodes} at {largest.rows}×{largest.cols}; "
        f"lattices solved: {len(solved)}",
    )


def _hexagonal_settles(runs: pl.DataFrame, within: str) -> Finding:
    # The all-low state is itself a fixed point of these lattices, so only random starts count.
    tried = runs.filter(pl.col("xnor_node").is_null(), topology="hexagonal", start="random")
    note = (
        f"random starts that settled {within}: {_count_settled(tried)}; "
        "the all-low start is already a fixed point"
    )
    return _in_every_run(tried["settled"], note)


def _sustained(runs: pl.DataFrame, within: str) -> Finding:
    settled = runs.filter(~pl.col("has_fixed_point"))["settled"]
    note = (
        f"{settled.sum()} of {len(settled)} runs settled {within}; "
        "a periodic orbit also counts as sustained"
    )
    return _in_every_run(~settled, note)


def _in_every_run(holds: pl.Series, note: str) -> Finding:
    """Return whether something holds in every run. One exception is enough to say no."""
    finding = Finding(value=holds.all(), source=Source.VIRTUAL, note=note)
    if finding.value and len(holds) < _MIN_RUNS:
        return finding.undecided(f"fewer than {_MIN_RUNS} runs could miss an exception")
    return finding


def _count_settled(runs: pl.DataFrame) -> str:
    """Count the settled runs per lattice size, as in "3 of 3 at 2×2, 0 of 3 at 5×5"."""
    sides = runs.group_by("side", maintain_order=True).agg(pl.col("settled").sum(), pl.len())
    return ", ".join(f"{count} of {total} at {side}×{side}" for side, count, total in sides.rows())


def _remarks(runs: pl.DataFrame, within: str) -> tuple[str, ...]:
    remarks = []
    for (topology,), group in runs.group_by("topology", maintain_order=True):
        with_fixed_point = group.filter(has_fixed_point=True, start="random")
        without = group.filter(has_fixed_point=False)
        if len(without):
            comparison = (
                f"Without a fixed point, {without['settled'].sum()} of {len(without)} runs "
                "settled, counting all start states."
            )
        else:
            comparison = (
                "At these sizes, every choice of gates has a fixed point, so no lattice without "
                "one was simulated."
            )
        remarks.append(
            f"For simulated {topology} lattices with a fixed point, this many random starts "
            f"settled {within}: {_count_settled(with_fixed_point)}. {comparison}"
        )
    settled = runs.filter("settled")
    all_low = runs.filter(pl.col("xnor_node").is_null(), start="all low")
    remarks.append(
        f"Of the {len(settled)} runs that settled, {settled['final_is_fixed_point'].sum()} ended "
        "in a state that satisfies every gate. The board starts with all nodes low. From that "
        f"state, {(all_low['transitions'] == 0).sum()} of {len(all_low)} all-XOR lattices never "
        "switched, because it is a fixed point. The paper does not give its start state."
    )
    return tuple(remarks)
