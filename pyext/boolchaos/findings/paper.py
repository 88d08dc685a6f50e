"""Every number that the paper states, for comparison only. No computation reads this table.

Each tolerance depends on the kind of number, and not on our results. It is 10% for an exponent or
the mean of a physical quantity. It is a factor of two for a spread or a prefactor, because these
are far less certain. Where the paper gives its own bound or error bar, that is used.
"""

from typing import Literal, NamedTuple

Test = Literal["relative", "absolute", "factor", "at most", "at least", "scatter"]


class Claim(NamedTuple):
    """A value that the paper states, and the test that our value must pass to agree with it.

    The test "scatter" has no tolerance. It is for a value that varies widely between repeats of the
    paper's own procedure, and it passes if the paper's value lies within our interval.

    `on_twin` is set if a simulation cannot be evidence for the claim. It is the verdict to use when
    the data come from the twin.
    """

    text: str
    value: float
    unit: str
    test: Test
    tolerance: float = 0.0
    on_twin: Literal["calibrated", "needs hardware"] | None = None


def _yes_no(text: str, on_twin: Literal["needs hardware"] | None = None) -> Claim:
    return Claim(text, 1, "yes/no", "absolute", on_twin=on_twin)


def _law(key: str, text: str, prefactor: float, exponent: float) -> dict[str, Claim]:
    return {
        f"{key}_prefactor": Claim(f"{text}: prefactor a in a·M^b", prefactor, "", "factor", 2),
        f"{key}_exponent": Claim(f"{text}: exponent b in a·M^b", exponent, "", "relative", 0.1),
    }


_BEST_K = {
    4: 0.15,
    8: 0.22,
    16: 0.31,
    32: 0.64,
    64: 0.64,
    128: 0.72,
    256: 0.77,
    512: 0.67,
    1024: 0.83,
}

# The policies that the paper compares. Its claims concern only these, whichever others are played.
PAPER_BASELINES = ("ucb1_tuned", "thompson")
PAPER_PROCEDURE = "tow_own_runs"
# Maps the start of a claim's id to the value of the `policy` column that tests the claim.
PAPER_POLICIES = {"tow": PAPER_PROCEDURE, **{policy: policy for policy in PAPER_BASELINES}}
PAPER_ARMS, PAPER_RUNS, PAPER_PLAYS = tuple(_BEST_K), 100, 18_000

CLAIMS: dict[str, Claim] = {
    "no_fixed_point": _yes_no("The hexagonal lattice with one XNOR has no fixed point"),
    "hexagonal_settles": _yes_no("All-XOR hexagonal lattices settle on a fixed point"),
    "sustained_without_fixed_point": _yes_no("Lattices with no fixed point keep oscillating"),
    "one_hour": _yes_no("No collapse during a watch of one hour", "needs hardware"),
    "bandwidth": Claim("Mean −10 dB bandwidth", 555.09, "MHz", "relative", 0.1, "calibrated"),
    "bandwidth_spread": Claim("Spread of bandwidth over nodes", 16.78, "MHz", "factor", 2),
    "rate": Claim("Mean pulse rate per node", 469.86, "MS/s", "relative", 0.1, "calibrated"),
    "rate_spread": Claim("Spread of pulse rate over nodes", 19.34, "MS/s", "factor", 2),
    "aggregate_rate": Claim(
        "Pulse rate of 1152 nodes", 0.54, "TS/s", "relative", 0.1, "calibrated"
    ),
    "array_rate": Claim(
        "Mean pulse rate in 10 × 512 nodes", 417.50, "MS/s", "relative", 0.1, "needs hardware"
    ),
    "array_rate_spread": Claim(
        "Spread of pulse rate in 10 × 512 nodes", 23.06, "MS/s", "factor", 2, "needs hardware"
    ),
    "array_aggregate_rate": Claim(
        "Pulse rate of 10 × 512 nodes", 2.14, "TS/s", "relative", 0.1, "needs hardware"
    ),
    "log_reduces_skew": _yes_no("Widths are skewed to the right, and their logarithms less so"),
    "lag_nmi": Claim("Largest NMI at lags 1–100, any node", 0.017, "", "at most"),
    "pair_nmi": Claim("Largest NMI between two of 32 nodes", 0.01, "", "at most"),
    "noise_limit": Claim("Noise limit by titration", 144, "%", "factor", 2),
    "correlation_dimension": Claim("Correlation dimension", 1.3, "", "absolute", 0.1),
    "zero_one_k": Claim("K of the 0-1 test (chaotic above 0.99)", 0.998, "", "absolute", 0.008),
    "final_cdr": Claim("Lowest CDR at the last play, any M", 1, "", "scatter"),
    "printed_omega": Claim("CDR at the last play with ω as printed, 64 arms", 1, "", "at least"),
    **{
        f"best_k_{arms}": Claim(f"Best k for {arms} arms", k, "", "scatter")
        for arms, k in _BEST_K.items()
    },
    **_law("tow_n95", "Tug-of-war N95", 27.55, 0.84),
    **_law("tow_regret", "Tug-of-war final regret", 3.54, 0.88),
    **_law("ucb1_tuned_n95", "UCB1-tuned N95", 28.49, 1.16),
    **_law("ucb1_tuned_regret", "UCB1-tuned final regret", 7.13, 1.04),
    **_law("thompson_n95", "Thompson sampling N95", 22.41, 1.09),
    **_law("thompson_regret", "Thompson sampling final regret", 4.36, 1.08),
    "smallest_exponent": _yes_no("Tug-of-war's N95 exponent is below those of both baselines"),
    "exponent_below_cited": _yes_no(
        "Tug-of-war's N95 exponent is below those of both photonic systems"
    ),
    "entropy_drops_first": _yes_no(
        "Tug-of-war's selection entropy falls before that of the baselines"
    ),
}

# The scaling laws of other hardware as the paper quotes them: (prefactor, exponent) per metric.
CITED_LAWS: dict[str, dict[str, tuple[float, float]]] = {
    "Optical chaos (Morijiri et al. 2023)": {"n95": (30.0, 0.86), "regret": (3.29, 0.94)},
    "Microcomb (Shen et al. 2023)": {"n95": (26.48, 0.89)},
}
