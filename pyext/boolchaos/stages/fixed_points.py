"""Run the fixed-point experiment, and check the configured lattice for a fixed point."""

from pathlib import Path

from boolchaos.analysis.chaos.settings import FixedPointSettings
from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.fixed_points import fixed_point_findings
from boolchaos.lattice.fixed_points import MAX_NODES, analyse
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.twin.fixed_point_experiment import find_cases, run_experiment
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
    """Write a table with one row per run, and the findings on fixed points."""
    cases = find_cases(fixed_points.sides)
    runs = run_experiment(cases, fixed_points, twin, seed)
    write_table(runs, table, Source.VIRTUAL)

    own = None
    if lattice.nodes_per_copy <= MAX_NODES:
        own = lattice.one_copy(), analyse(lattice.one_copy())
    fixed_point_findings(cases, own, runs, fixed_points.duration).write(findings)
