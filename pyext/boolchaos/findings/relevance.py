"""Decide which of the paper's claims a run does not judge, because it studies another circuit."""

from collections.abc import Mapping

from boolchaos.core.source import Source
from boolchaos.findings.paper import CLAIMS
from boolchaos.lattice.settings import LatticeSettings

# The claims about the signals of the paper's lattice, by the design on which they are tested.
_TESTED_ON = {
    "main": (
        *("one_hour", "bandwidth", "bandwidth_spread", "rate", "rate_spread", "aggregate_rate"),
        *("log_reduces_skew", "lag_nmi", "noise_limit", "correlation_dimension", "zero_one_k"),
    ),
    "pairs": ("pair_nmi",),
    "array": tuple(key for key in CLAIMS if key.startswith("array_")),
}
_RATES = tuple(key for key, claim in CLAIMS.items() if claim.unit in ("MHz", "MS/s", "TS/s"))


def not_judged(designs: Mapping[str, LatticeSettings], source: Source) -> dict[str, str]:
    """Return the reason for each claim that a run with these designs and data does not judge."""
    reasons: dict[str, str] = {}
    for design, keys in _TESTED_ON.items():
        # Without a design of their own, the pairs are taken from the main lattice.
        if designs.get(design, designs["main"]).topology != "hexagonal":
            reasons |= dict.fromkeys(keys, "this is not the paper's hexagonal lattice")
    if source is Source.ROUTED:
        reasons |= dict.fromkeys(_RATES, "an uncalibrated prediction for another FPGA")
    return reasons
