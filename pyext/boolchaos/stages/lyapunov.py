"""Measures the twin's Lyapunov exponent, with a ring oscillator as the control."""

from pathlib import Path

import polars as pl

from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.errors import InputError
from boolchaos.findings.model import Findings
from boolchaos.lattice.network import Network
from boolchaos.twin.lyapunov import Divergence, lyapunov_exponent
from boolchaos.twin.settings import TwinSettings

# Five inverters, released so that a single edge goes round.
_RING = Network(inputs=((4,), (0,), (1,), (2,), (3,)), xnor=(True,) * 5)
_RING_START = (0, 1, 0, 1, 0)

_EXPONENTS = {
    "network": pl.String,
    "exponent_per_ns": pl.Float64,
    "uncertainty_per_ns": pl.Float64,
    "nudges": pl.Int64,
    "diverges": pl.Boolean,
}
_CURVES = {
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
    exponents, points, remarks = [], [], []
    for name, gates, design, start in (
        ("lattice", Network.read(network), "main", None),
        ("ring oscillator", _RING, "ring", _RING_START),
    ):
        try:
            found = lyapunov_exponent(
                gates,
                twin,
                seed,
                design=design,
                start=start or "random",
                trials=nudges,
                horizon=horizon,
            )
            reason = "it came to rest"
        except InputError as error:
            found, reason = None, f"{error} (chaos.horizon, chaos.nudges)"
        if found is None:
            remarks.append(f"The simulated {name} has no Lyapunov exponent: {reason}.")
            continue
        exponents.append((name, found.exponent, found.uncertainty, found.trials, found.diverges))
        first, last = found.fitted
        curve = zip(found.times.tolist(), found.distance.tolist(), strict=True)
        points += [(name, time, distance, first <= time <= last) for time, distance in curve]
        remarks.append(_remark(name, found))

    write_table(pl.DataFrame(exponents, _EXPONENTS, orient="row"), table, Source.VIRTUAL)
    write_table(pl.DataFrame(points, _CURVES, orient="row"), curves, Source.VIRTUAL)
    remarks.append("These exponents describe the twin, on any bench, and never a chip.")
    Findings(claims={}, remarks=tuple(remarks)).write(findings)


def _remark(name: str, found: Divergence) -> str:
    outcome = "part exponentially, which is chaos" if found.diverges else "do not part"
    first, last = (time * 1e9 for time in found.fitted)
    return (
        f"The simulated {name} has a largest Lyapunov exponent of {found.exponent:z.3f} ± "
        f"{found.uncertainty:.3f} per ns, fitted from {first:.2g} to {last:.2g} ns after each of "
        f"{found.trials} nudges: nearby runs {outcome}."
    )
