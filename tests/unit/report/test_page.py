import html
import math
import re

import pytest

from boolchaos.core.provenance import JobRecord
from boolchaos.core.source import Source
from boolchaos.findings.model import Finding, Findings
from boolchaos.findings.paper import CLAIMS
from boolchaos.findings.topics import BEST_K
from boolchaos.report.numbers import measured
from boolchaos.report.page import Picture, render

JOB = JobRecord(
    rule="pulses",
    settings={},
    code={},
    inputs={},
    outputs={},
    finished="2026-01-01T00:00:00+00:00",
    seconds=1,
    peak_memory_mb=1,
    threads=1,
    warnings=(),
)


@pytest.mark.parametrize(
    ("value", "low", "high", "unit", "expected"),
    [
        (470.6234, 469.4871, 471.7597, "MHz", ("470.6\xa0MHz", "469.5 to 471.8")),
        (0.90312, 0.8544, 0.9519, "", ("0.90", "0.85 to 0.95")),
        (20.43, 4.9, 36.2, "%", ("20%", "5 to 36")),
        (16184.3, 14000.1, 19123.4, "", ("16,200", "14,000 to 19,100")),
        (0.008412, 0, 0.008933, "", ("0.0084", "0.0000 to 0.0089")),
        (1, 0.96378, 1, "", ("1.00", "0.96 to 1.00")),
        (1.234567891, 1.23456789, 2, "", ("1.2346", "1.2346 to 2.0000")),
        (1.04, 0.9, math.inf, "", ("1.04", "at least 0.90")),
        (1234.5, None, None, "", ("1,230", "")),
        (0.0123456, None, None, "", ("0.0123", "")),
        (1, 0, 1, "yes/no", ("yes", "")),
        (None, None, None, "", ("none", "")),
    ],
)
def test_numbers_are_rounded_to_their_precision(value, low, high, unit, expected):
    assert measured(Finding(value=value, low=low, high=high, source=Source.LAB), unit) == expected


def page(values, source=Source.VIRTUAL, pictures=(), **fields):
    claims = {key: Finding(value=value, source=source) for key, value in values.items()}
    return render(
        source=source,
        findings={"stage": Findings(claims=claims, **fields)},
        pictures=pictures,
        jobs={"pulses": JOB},
        versions={},
        config="",
        changed={},
    )


def summary(text):
    start = text[text.index("<body>") : text.index('<h2 id="claims">')]
    return " ".join(html.unescape(re.sub("<.*?>", "", start)).split())


def test_the_opening_sentences_follow_the_verdicts():
    values = {"lag_nmi": 0.01, "pair_nmi": 0.005, "noise_limit": 20, "tow_n95_exponent": 0.85}
    said = summary(page(values | {"rate": 470}, headlines=("A <control>.",)))
    assert (
        "Reproduced in simulation: the bounds on mutual information; "
        "the scaling laws of tug-of-war (1 of 4 claims). "
        "Not reproduced in simulation: the noise limit (20%; the paper has 144%). "
        "Matched only because the simulation was fitted: the mean bandwidth and pulse rate (1 of 3"
    ) in said
    assert "A <control>." in said
    assert "too small" not in said

    said = summary(page({"noise_limit": 150}, Source.LAB, shortfalls=("2 nodes instead of 9",)))
    assert "too small to judge the paper by. It has 2 nodes instead of 9." in said
    assert "Reproduced: the noise limit." in said
    assert "Not reproduced" not in said
    assert "tested none of the paper's claims" in summary(page({}, Source.LAB))


def test_every_claim_is_shown_once_and_the_best_k_rows_are_folded():
    text = page({key: claim.value for key, claim in CLAIMS.items()}, Source.LAB)
    for claim in CLAIMS.values():
        assert html.unescape(text).count(f"<td>{claim.text}<") == 1
    (folded,) = re.findall(r'(?s)<tr class="fold">.*?</details>', text)
    assert folded.count("<td>Best k") == len(BEST_K) == 9
    assert "agrees: 9" in folded


@pytest.mark.parametrize(("numbers", "main"), [("124", "4"), ("12", "2")])
def test_the_main_figure_is_in_the_summary_and_nowhere_else(numbers, main, tmp_path):
    pictures = [Picture(tmp_path / f"figure{number}.png", "") for number in numbers]
    for picture in pictures:
        picture.png.touch()
    text = page({}, pictures=pictures)
    assert re.findall(r"Figure (\d)\.", summary(text)) == [main]
    assert text.count("<img") == len(numbers)
