"""Test the verdict rules and the sentences of the bandit study, on tables with known answers."""

import numpy as np
import polars as pl
import pytest

from boolchaos.bandits import rows
from boolchaos.bandits.controls import CONTROLS, RATIOS, ControlTables
from boolchaos.bandits.laws import fit_laws
from boolchaos.bandits.repeats import Scatter
from boolchaos.core.source import Source
from boolchaos.findings.bandit_controls import control_findings
from boolchaos.findings.bandit_design import shortfalls
from boolchaos.findings.bandit_held_out import with_held_out
from boolchaos.findings.bandit_orderings import entropy_drops_first
from boolchaos.findings.bandit_scaling import scaling_findings
from boolchaos.findings.bandit_sweep import scatter_finding
from boolchaos.findings.claims import verdict
from boolchaos.findings.model import Findings
from boolchaos.findings.paper import CLAIMS

AGREES, DIFFERS, INCONCLUSIVE = "agrees", "differs", "inconclusive"


def n95_points(exponent, sizes=(4, 16, 256, 1024), runs=100, plays=18_000):
    """Return points whose fitted exponents have an interval of about ±0.035."""
    powers = {"tow_own_runs": exponent, "tow": 2, "ucb1_tuned": 1.1, "thompson": 1.1}
    found = [
        {"policy": policy, "arms": arms, "n95": round(30 * scatter * arms**power)}
        for policy, power in powers.items()
        for arms, scatter in zip(sizes, (1.025, 0.975, 0.975, 1.025), strict=False)
    ]
    return pl.DataFrame(found, rows.POINTS).with_columns(runs=runs, regret_play=plays)


def verdicts(points):
    found = scaling_findings(points, fit_laws(points), rows.CURVES.to_frame(), (16,), Source.LAB)
    return {key: verdict(CLAIMS[key], finding) for key, finding in found.claims.items()}


@pytest.mark.parametrize(
    ("exponent", "law", "below_baselines", "below_cited"),
    [
        (0.7, DIFFERS, AGREES, AGREES),
        (0.84, AGREES, AGREES, INCONCLUSIVE),
        (0.88, AGREES, AGREES, INCONCLUSIVE),
        (0.92, INCONCLUSIVE, AGREES, DIFFERS),
        (1.09, DIFFERS, INCONCLUSIVE, DIFFERS),
        (1.11, DIFFERS, INCONCLUSIVE, DIFFERS),
        (1.2, DIFFERS, DIFFERS, DIFFERS),
    ],
)
def test_exponents_are_judged_only_if_the_data_separate_them(
    exponent, law, below_baselines, below_cited
):
    found = verdicts(n95_points(exponent))
    assert found["tow_n95_exponent"] == law
    assert found["smallest_exponent"] == below_baselines
    assert found["exponent_below_cited"] == below_cited


@pytest.mark.parametrize(
    ("change", "too_small"),
    [
        ({"runs": 49}, ("49 bandit runs instead of 100",)),
        ({"plays": 2000}, ("2,000 plays instead of 18,000",)),
        ({"sizes": (4, 8, 64, 256)}, ("at most 256 arms instead of 1,024",)),
        ({"runs": 1000}, ()),
        ({"sizes": (64, 128, 512, 1024)}, ()),
        ({"sizes": (4, 1024)}, ()),
    ],
)
def test_a_study_unlike_the_papers_decides_no_law(change, too_small):
    points = n95_points(0.7, **change)
    assert set(verdicts(points).values()) == {INCONCLUSIVE, None}
    assert shortfalls(points.filter(policy="tow_own_runs")) == too_small


@pytest.mark.parametrize(
    ("low", "expected"), [(0.55, AGREES), (0.64, AGREES), (0.66, INCONCLUSIVE), (0.7, DIFFERS)]
)
def test_a_best_k_is_judged_against_the_scatter_of_the_procedure(low, expected):
    repeats = np.repeat([low - 0.01, low, 0.9], [1, 49, 50])
    scatter = Scatter(repeats, np.array([repeats - 0.04, repeats + 0.04]))
    finding = scatter_finding(0.9, scatter, 0.64, Source.LAB)
    assert (finding.low, finding.high) == (low, 0.9)
    assert verdict(CLAIMS["best_k_64"], finding) == expected


@pytest.mark.parametrize(
    ("ours", "expected"), [(100, AGREES), (290, INCONCLUSIVE), (310, INCONCLUSIVE), (900, DIFFERS)]
)
def test_the_fall_of_the_entropy_is_judged_only_if_the_data_separate_the_policies(ours, expected):
    found = [
        {"policy": policy, "arms": 16, "play": play, "entropy": 4 * 0.25 ** (play / falls_at)}
        for policy, falls_at in (("tow_own_runs", ours), ("ucb1_tuned", 600), ("thompson", 300))
        for play in range(1, 2000, 5)
    ]
    finding = entropy_drops_first(pl.DataFrame(found, rows.CURVES), 100, [16], Source.LAB)
    assert finding.value == (ours < 300)
    assert verdict(CLAIMS["entropy_drops_first"], finding) == expected


@pytest.mark.parametrize(
    ("factor", "flattery", "comparison"),
    [
        (0.5, "which flatters", "optimistic greedy did better than tug-of-war, with 0.50"),
        (0.98, "not shown to flatter", "optimistic greedy cannot be distinguished from"),
        (2, "not shown to flatter", "optimistic greedy did worse than tug-of-war, with 2.00"),
    ],
)
def test_the_outcome_of_the_held_out_test_is_stated_either_way(factor, flattery, comparison):
    regrets = {"tow": 3, "tow_own_runs": 3 * factor, "optimistic_greedy": 3 * factor}
    found = [
        {"policy": policy, "arms": arms, "regret": regret * arms, "regret_play": 900, "runs": 50}
        for policy, regret in regrets.items()
        for arms in (8, 64)
    ]
    points = pl.DataFrame(found, rows.POINTS).with_columns(
        regret_low=pl.col("regret") * 0.9, regret_high=pl.col("regret") * 1.1
    )
    others = points.filter(arms=64).with_columns(problem=pl.lit("uniform"))
    findings = with_held_out(Findings(claims={}), points, {}, rows.SWEEP.to_frame(), others)
    assert flattery in findings.headlines[0]
    assert f"{1 / factor:.2f} (" in findings.headlines[0]
    assert comparison in findings.headlines[1]
    assert f"at 64 arms, and no new tuning, {comparison}" in findings.remarks[-1]


@pytest.mark.parametrize(
    ("spans", "answer"),
    [
        ([(1.1, 1.3)] * 3, "Yes: shuffled widths, Gaussian noise and uniform noise did worse"),
        (
            [(0.9, 1.1), (1.1, 1.3), (0.7, 0.9)],
            "No advantage was found: shuffled widths cannot be distinguished",
        ),
        ([(0.7, 0.9)] * 3, "uniform noise did better"),
    ],
)
def test_the_answer_on_chaos_follows_the_intervals(spans, answer):
    ratios = [
        (control, metric, None, sum(span) / 2, *span)
        for control, span in zip(CONTROLS[1:], [*spans, (1, 1), (9, 9)], strict=True)
        for metric in ("regret", "n95")
    ]
    ks = dict.fromkeys(CONTROLS, 0.3) | {"control_shuffled": 0.4}
    points = pl.DataFrame(
        [{"policy": name, "arms": 8, "k": k, "last_cdr": 0.2, "runs": 9} for name, k in ks.items()],
        rows.POINTS,
    )
    tables = ControlTables(points, None, pl.DataFrame(ratios, RATIOS, orient="row"))
    findings = control_findings(tables, Source.VIRTUAL)
    (first,), others = findings.headlines, findings.remarks
    assert answer in first
    doubts = [remark for remark in others if "may come from the tuning" in remark]
    assert len(doubts) == ("shuffled widths cannot" not in first)


def test_sizes_beyond_1024_are_compared_with_the_law():
    n95 = {16: 163, 64: 630, 256: 2600, 1024: 10_100, 2048: 20_400, 4096: 70_000}
    found = [
        {
            "policy": "tow",
            "arms": arms,
            "n95": n,
            "regret": n / 9,
            "last_regret": min(n, 41_000) / 9,
        }
        for arms, n in n95.items()
    ]
    points = pl.DataFrame(found, rows.POINTS).with_columns(regret_play=18_000)
    findings = scaling_findings(
        points, fit_laws(points), rows.CURVES.to_frame(), (16, 128), Source.LAB
    )
    assert "N95 fails at 4096 arms" in findings.remarks[-2]
    assert "final regret holds" in findings.remarks[-1]
    assert "law is 0.45–0.71 in the held-out test" in findings.remarks[0]

    # A few locked runs at one small size make the interval accept almost any value.
    locked = points.with_columns(pl.col("regret") * pl.Series([1, 5, 1, 1, 1, 1]))
    findings = scaling_findings(locked, fit_laws(locked), rows.CURVES.to_frame(), (16,), Source.LAB)
    assert "final regret is too uncertain to test" in findings.remarks[-1]
