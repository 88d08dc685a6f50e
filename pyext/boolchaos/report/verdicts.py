"""Arrange the verdicts for the report: the opening sentences, and one table per section."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from boolchaos.core.source import Source
from boolchaos.findings.claims import accepted, verdict
from boolchaos.findings.model import Finding
from boolchaos.findings.paper import CLAIMS
from boolchaos.findings.topics import BEST_K, SECTIONS
from boolchaos.report import numbers

# For each verdict, in the order of the report, the words that open its sentence.
_OPENINGS = {
    "agrees": "Reproduced",
    "differs": "Not reproduced",
    "inconclusive": "Not decided by this run",
    "calibrated": "Matched only because the simulation was fitted",
    "needs hardware": "Not testable in simulation",
    "not judged": "Not compared, because this run's circuit is not the paper's",
}


@dataclass(frozen=True)
class Row:
    """A claim that has a verdict, with its numbers as text."""

    claim: str
    paper: str
    tolerance: str
    measured: str
    interval: str
    source: Source
    verdict: str
    note: str


@dataclass(frozen=True)
class Fold:
    """Several rows that the table shows as one, until the reader opens it."""

    claim: str
    rows: list[Row]


def judged(found: Mapping[str, Finding]) -> dict[str, Row]:
    """Return a row for each claim that has a verdict, by claim id."""
    rows = {}
    for key, finding in found.items():
        claim = CLAIMS[key]
        if outcome := verdict(claim, finding):
            value, interval = numbers.measured(finding, claim.unit)
            rows[key] = Row(
                claim=claim.text,
                paper=numbers.stated(claim.value, claim.unit),
                tolerance="" if claim.unit == "yes/no" else accepted(claim)[2],
                measured=value,
                interval=interval,
                source=finding.source,
                verdict=outcome,
                note=finding.note,
            )
    return rows


def tally(rows: Iterable[Row]) -> dict[str, int]:
    """Count the rows per verdict."""
    counts = Counter(row.verdict for row in rows)
    return {name: counts[name] for name in _OPENINGS if counts[name]}


def sections(rows: Mapping[str, Row]) -> dict[str, list[Row | Fold]]:
    """Return the rows of each section of the paper. Sections with no rows are left out."""
    tables: dict[str, list[Row | Fold]] = {}
    for section, topics in SECTIONS.items():
        for keys in topics.values():
            members = [rows[key] for key in keys if key in rows]
            if keys == BEST_K and len(members) > 1:
                fold = Fold(f"Best k for {len(members)} problem sizes", members)
                tables.setdefault(section, []).append(fold)
            elif members:
                tables.setdefault(section, []).extend(members)
    return tables


def opening(rows: Mapping[str, Row]) -> dict[str, tuple[str, str]]:
    """Return, for each verdict that occurs, the start of a sentence and the topics that end it."""
    topics = {topic: keys for section in SECTIONS.values() for topic, keys in section.items()}
    sentences = {}
    for outcome in tally(rows.values()):
        phrases = []
        for topic, keys in topics.items():
            members = [rows[key] for key in keys if key in rows and rows[key].verdict == outcome]
            if members:
                phrases.append(topic + _detail(members, len(keys)))
        sentences[outcome] = _OPENINGS[outcome], "; ".join(phrases)
    return sentences


def _detail(members: list[Row], claims: int) -> str:
    """Say which part of a topic has the verdict, or by how much its only number differs."""
    if len(members) < claims:
        return f" ({len(members)} of {claims} claims)"
    row = members[0]
    if claims == 1 and row.verdict == "differs" and row.tolerance:
        ours = "none found" if row.measured == "none" else row.measured
        return f" ({ours}; the paper has {row.paper})"
    return ""
