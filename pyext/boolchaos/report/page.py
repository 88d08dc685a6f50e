"""The report: one HTML file with nothing to fetch."""

import base64
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2

from boolchaos.core.provenance import JobRecord
from boolchaos.core.source import Source
from boolchaos.findings.claims import claims_table
from boolchaos.findings.model import Finding
from boolchaos.findings.paper import CLAIMS
from boolchaos.report.dag import lay_out


def readable(name: str) -> str:
    """`pair_nmi` as "Pair NMI"."""
    words = name.replace("_", " ").capitalize()
    return re.sub(r"\b[Nn]mi\b", "NMI", words)


@dataclass(frozen=True)
class Picture:
    """A figure and its caption."""

    png: Path
    caption: str

    @property
    def data_url(self) -> str:
        """The image itself, to embed."""
        return "data:image/png;base64," + base64.b64encode(self.png.read_bytes()).decode()


def _numbered(pictures: Sequence[Picture]) -> dict[str, Picture]:
    """The paper's figures under its numbers, then the supplementary ones."""
    named = {picture.png.stem: picture for picture in pictures}
    papers = sorted(name for name in named if name.startswith("figure"))
    titled = {f"Figure {name.removeprefix('figure')}": named.pop(name) for name in papers}
    return titled | {f"Figure S{n}": picture for n, picture in enumerate(named.values(), start=1)}


def _number(value: float | None, unit: str | None) -> str:
    if value is None:
        return "none"
    if unit == "yes/no":
        return "yes" if value else "no"
    return f"{value:.{5 if abs(value) >= 10 else 3}g} {unit or ''}".rstrip()


def _by_rule(jobs: Mapping[str, JobRecord]) -> list[dict[str, Any]]:
    grouped = defaultdict(list)
    for job in jobs.values():
        grouped[job.rule].append(job)
    rows = [
        {
            "rule": rule,
            "jobs": len(records),
            "seconds": sum(job.seconds for job in records),
            "memory": max(job.peak_memory_mb for job in records),
        }
        for rule, records in grouped.items()
    ]
    return sorted(rows, key=lambda row: row["seconds"], reverse=True)


def _rule_parents(jobs: Mapping[str, JobRecord]) -> dict[str, set[str]]:
    maker = {path: job.rule for job in jobs.values() for path in job.outputs}
    parents: dict[str, set[str]] = {job.rule: set() for job in jobs.values()}
    for job in jobs.values():
        parents[job.rule] |= {maker[path] for path in job.inputs if path in maker} - {job.rule}
    return parents


def render(
    *,
    source: Source,
    found: dict[str, Finding],
    remarks: Mapping[str, Sequence[str]],
    pictures: Sequence[Picture],
    jobs: Mapping[str, JobRecord],
    versions: Mapping[str, str],
    config: str,
    changed: Mapping[str, str],
) -> str:
    """The page. `changed` holds the settings that differ from the paper's experiment."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("boolchaos.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = _number
    claims = claims_table(found)
    tested = set(claims["id"])
    return environment.get_template("report.html").render(
        source=source,
        claims=claims.to_dicts(),
        tally=sorted(Counter(claims["verdict"]).items()),
        untested=[(CLAIMS[key].text, found[key].note) for key in found if key not in tested],
        remarks=remarks,
        warnings=sorted({text for job in jobs.values() for text in job.warnings}),
        pictures=_numbered(pictures),
        dag=lay_out(_rule_parents(jobs)),
        rules=_by_rule(jobs),
        finished=max(job.finished for job in jobs.values()),
        versions=versions,
        config=config,
        changed=changed,
    )
