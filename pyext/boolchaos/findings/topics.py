"""Group the paper's claims by its sections, and name them for use in a sentence."""

from boolchaos.findings.paper import CLAIMS


def _starting(*prefixes: str) -> tuple[str, ...]:
    return tuple(key for key in CLAIMS if key.startswith(prefixes))


BEST_K = _starting("best_k_")

# For each section, the ids of the claims under each topic. Every claim has exactly one topic.
SECTIONS: dict[str, dict[str, tuple[str, ...]]] = {
    "Lattices and fixed points": {
        "the rule for fixed points": ("no_fixed_point", "sustained_without_fixed_point"),
        "the settling of all-XOR lattices": ("hexagonal_settles",),
    },
    "Characterisation of the chaos": {
        "the hour without a collapse": ("one_hour",),
        "the mean bandwidth and pulse rate": ("bandwidth", "rate", "aggregate_rate"),
        "the spreads between nodes": ("bandwidth_spread", "rate_spread"),
        "the pulse rates of ten lattices on one chip": _starting("array_"),
        "the skew of the pulse widths": ("log_reduces_skew",),
        "the bounds on mutual information": ("lag_nmi", "pair_nmi"),
        "the noise limit": ("noise_limit",),
        "the correlation dimension": ("correlation_dimension",),
        "the result of the 0-1 test": ("zero_one_k",),
    },
    "Reinforcement learning with chaotic signals": {
        "the final correct decision rate": ("final_cdr",),
        "convergence with ω as printed": ("printed_omega",),
        "the best values of k": BEST_K,
        "the scaling laws of tug-of-war": _starting("tow_"),
        "the scaling laws of the baselines": _starting("ucb1_tuned_", "thompson_"),
        "better scaling than the baselines": ("smallest_exponent",),
        "better scaling than the photonic systems": ("exponent_below_cited",),
        "the early fall of the selection entropy": ("entropy_drops_first",),
    },
}
