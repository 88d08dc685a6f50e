"""Estimate the twin's Lyapunov exponent, with a ring oscillator as a control."""

from pathlib import Path

import polars as pl

from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.errors import InputError
from boolchaos.findings.lyapunov import Outcome, lyapunov_findings
from boolchaos.lattice.network import Network
from boolchaos.twin.chip import Start
from boolchaos.twin.lyapunov import Divergence, lyapunov_exponent
from boolchaos.twin.settings import TwinSettings

# A ring of five inverters. From this start state, a single edge travels around it.
_RING = Network(inputs=((4,), (0,), (1,), (2,), (3,)), xnor=(True,) * 5)
_RING_START = (0, 1, 0, 1, 0)

_EXPONENT_COLUMNS = {
    "network": pl.String,
    "exponent_per_ns": pl.Float64,
    "uncertainty_per_ns": pl.Float64,
    "nudges": pl.Int64,
    "diverges": pl.Boolean,
}
_CURVE_COLUMNS = {
    "network": pl.String,
    "time_s": pl.Float64,
    "distance_s": pl.Float64,
    "fitted": pl.Boolean,
}


def main(
    *,
    network: Path,
    table: Path,
    curves: Path,
    findings: Path,
    twin: TwinSettings,
    nudges: int,
    horizon: float,
    seed: int,
) -> None:
    """Write both exponents, and the distances that they were fitted to."""
    lattice = Network.read(network)
    sources = {
        "lattice": Source.of_twin(lattice.delays is not None),
        "ring oscillator": Source.VIRTUAL,
    }
    cases: list[tuple[str, Network, str, Start]] = [
        ("lattice", lattice, "main", "random"),
        ("ring oscillator", _RING, "ring", _RING_START),
    ]
    outcomes: dict[str, Outcome] = {}
    for name, gates, design, start in cases:
        try:
            outcomes[name] = lyapunov_exponent(
                gates, twin, seed, design=design, start=start, trials=nudges, horizon=horizon
            )
        except InputError as error:
            outcomes[name] = error

    exponents, points = [], []
    for name, fit in outcomes.items():
        if not isinstance(fit, Divergence):
            continue
        exponents.append((name, fit.exponent, fit.uncertainty, fit.trials, fit.diverges))
        first, last = fit.fitted
        curve = zip(fit.times.tolist(), fit.distance.tolist(), strict=True)
        points += [(name, time, distance, first <= time <= last) for time, distance in curve]

    source = pl.col("network").replace({name: source.value for name, source in sources.items()})
    for rows, columns, path in (
        (exponents, _EXPONENT_COLUMNS, table),
        (points, _CURVE_COLUMNS, curves),
    ):
        write_table(
            pl.DataFrame(rows, columns, orient="row").with_columns(source=source), path, None
        )
    lyapunov_findings(outcomes, routed=lattice.delays is not None).write(findings)
