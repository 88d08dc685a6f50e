import pytest

from boolchaos.core.source import Source
from boolchaos.findings.claims import claims_table, gather, verdict
from boolchaos.findings.model import Finding, Findings, too_small
from boolchaos.findings.paper import CLAIMS, Claim
from boolchaos.findings.relevance import not_judged
from boolchaos.findings.topics import SECTIONS
from boolchaos.lattice.settings import LatticeSettings
from support.edge_lists import listed

FITTED = Claim("", 100, "", "relative", 0.1, "calibrated")
PHYSICAL = Claim("", 100, "", "factor", 2, "needs hardware")


@pytest.mark.parametrize(
    ("claim", "value", "source", "expected"),
    [
        (FITTED, 109, Source.VIRTUAL, "calibrated"),
        (FITTED, 111, Source.VIRTUAL, "differs"),
        (FITTED, 91, Source.LAB, "agrees"),
        (FITTED, 89, Source.FILES, "differs"),
        (FITTED, float("nan"), Source.LAB, "differs"),
        (FITTED, None, Source.LAB, None),
        (PHYSICAL, 100, Source.VIRTUAL, "needs hardware"),
        (PHYSICAL, 51, Source.LAB, "agrees"),
        (PHYSICAL, 201, Source.LAB, "differs"),
        (Claim("", 0.15, "", "absolute", 0.1), 0.25, Source.LAB, "agrees"),
        (Claim("", 0.01, "", "at most"), 0.011, Source.LAB, "differs"),
        (Claim("", 1, "", "at least"), 0.99, Source.LAB, "differs"),
    ],
)
def test_verdicts(claim, value, source, expected):
    assert verdict(claim, Finding(value=value, source=source)) == expected


@pytest.mark.parametrize(
    ("claim", "low", "high", "expected"),
    [
        (FITTED, 90, 110, "calibrated"),
        (FITTED, 95, 111, "inconclusive"),
        (FITTED, 80, 120, "inconclusive"),
        (FITTED, 110.1, 120, "differs"),
        (FITTED, 70, 89, "differs"),
        (PHYSICAL, 10, 1000, "needs hardware"),
        (Claim("", 0.01, "", "at most"), 0.009, 0.011, "inconclusive"),
        (Claim("", 1, "", "at least"), 1, float("inf"), "agrees"),
        (Claim("", 0.6, "", "scatter"), 0.2, 0.6, "agrees"),
        (Claim("", 0.6, "", "scatter"), 0.2, 0.59, "differs"),
    ],
)
def test_a_verdict_holds_for_the_whole_interval(claim, low, high, expected):
    finding = Finding(value=low, low=low, high=high, source=Source.VIRTUAL)
    stored = Findings.from_json(Findings(claims={"x": finding}).to_json().encode(), "x")
    assert verdict(claim, stored.claims["x"]) == expected


@pytest.mark.parametrize("value", [100, 500, None])
def test_a_finding_can_be_inconclusive_whatever_its_value(value):
    finding = Finding(value=value, source=Source.LAB, inconclusive=True)
    assert verdict(FITTED, finding) == "inconclusive"


def test_findings_without_intervals_and_headlines_still_open():
    text = b"""{"version": 1, "remarks": [], "claims":
        {"rate": {"value": 95, "source": "lab (measured)", "note": "", "contradicts": false}}}"""
    assert verdict(FITTED, Findings.from_json(text, "x").claims["rate"]) == "agrees"


def test_an_untested_claim_gets_no_row_but_a_contradicted_one_does():
    no_plateau = Finding(value=None, source=Source.LAB, contradicts=True)
    found = gather([Findings(claims={"correlation_dimension": no_plateau})], Source.LAB)
    assert claims_table(found).select("id", "verdict").rows() == [
        ("correlation_dimension", "differs")
    ]


def test_a_finding_for_no_claim_is_a_fault():
    stray = Findings(claims={"rat": Finding(value=1, source=Source.LAB)})
    with pytest.raises(ValueError, match="rat"):
        gather([stray], Source.LAB)


def test_every_claim_has_exactly_one_topic():
    grouped = [key for topics in SECTIONS.values() for keys in topics.values() for key in keys]
    assert sorted(grouped) == sorted(CLAIMS)


def test_a_run_is_too_small_if_any_stage_says_so():
    stages = [Findings(claims={}, shortfalls=one) for one in ((), ("a", "b"), ("b", "c"))]
    assert too_small(stages[:1]) is None
    assert too_small(stages) == "This run is too small to judge the paper by. It has a, b and c."


def test_claims_about_the_papers_lattice_are_not_judged_on_another(tmp_path):
    keys = ("rate", "lag_nmi", "pair_nmi", "no_fixed_point", "thompson_n95_exponent")
    claims = {key: Finding(value=CLAIMS[key].value, source=Source.LAB) for key in keys}

    def unjudged(source=Source.LAB, **designs):
        table = claims_table(gather([Findings(claims=claims)], source, not_judged(designs, source)))
        assert set(table["id"]) >= set(keys)
        assert table.filter(verdict="not judged")["measured"].null_count() == 0
        return set(table.filter(verdict="not judged")["id"])

    papers, ring = LatticeSettings(), listed(tmp_path, [[2], [0], [1]])
    assert unjudged(main=papers) == set()
    assert unjudged(Source.ROUTED, main=papers) == {"rate"}
    assert unjudged(main=ring, pairs=papers) == {"rate", "lag_nmi"}
    assert unjudged(main=ring) == {"rate", "lag_nmi", "pair_nmi"}
    assert unjudged(main=papers, pairs=LatticeSettings(topology="square")) == {"pair_nmi"}
