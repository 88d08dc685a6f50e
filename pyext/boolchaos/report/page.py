"""Write the report as one HTML file that needs no other file and no network."""

import base64
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2

from boolchaos.core.provenance import JobRecord
from boolchaos.core.source import Source
from boolchaos.core.wording import counted
from boolchaos.findings.claims import gather
from boolchaos.findings.model import Findings, too_small
from boolchaos.findings.paper import CLAIMS
from boolchaos.report import verdicts
from boolchaos.report.dag import lay_out

# The report opens with the first of these that the run has drawn.
_MAIN_FIGURES = ("Figure 4", "Figure 2")


@dataclass(frozen=True)
class Picture:
    """A figure and its caption."""

    png: Path
    caption: str

    @property
    def data_url(self) -> str:
        """The image as a URL that contains its data."""
        return "data:image/png;base64," + base64.b64encode(self.png.read_bytes()).decode()


def _heading(name: str) -> str:
    """Turn a file's name into a heading, such as `pair_nmi` into "Pair NMI"."""
    words = name.replace("_", " ").capitalize()
    return re.sub(r"\b[Nn]mi\b", "NMI", words)


def _numbered(pictures: Sequence[Picture]) -> dict[str, Picture]:
    """Return the figures by title: first those of the paper, then the supplementary ones."""
    named = {picture.png.stem: picture for picture in pictures}
    papers = sorted(name for name in named if name.startswith("figure"))
    titled = {f"Figure {name.removeprefix('figure')}": named.pop(name) for name in papers}
    return titled | {f"Figure S{n}": picture for n, picture in enumerate(named.values(), start=1)}


def _time_by_rule(jobs: Mapping[str, JobRecord]) -> list[dict[str, Any]]:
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
    """Return, for each rule, the rules that wrote its inputs."""
    writer = {path: job.rule for job in jobs.values() for path in job.outputs}
    parents: dict[str, set[str]] = {job.rule: set() for job in jobs.values()}
    for job in jobs.values():
        parents[job.rule] |= {writer[path] for path in job.inputs if path in writer} - {job.rule}
    return parents


def render(
    *,
    source: Source,
    findings: Mapping[str, Findings],
    pictures: Sequence[Picture],
    jobs: Mapping[str, JobRecord],
    versions: Mapping[str, str],
    config: str,
    changed: Mapping[str, str],
    not_judged: Mapping[str, str] | None = None,
) -> str:
    """Return the report's HTML.

    `findings` holds each stage's findings by the name of their file. `changed` holds the settings
    that differ from the paper's experiment.
    """
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("boolchaos.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(counted=counted, tally=verdicts.tally)
    found = gather(findings.values(), source, not_judged)
    rows, titled = verdicts.judged(found), _numbered(pictures)
    return environment.get_template("report.html").render(
        source=source,
        too_small=too_small(findings.values()),
        opening=verdicts.opening(rows),
        headlines=[headline for one in findings.values() for headline in one.headlines],
        main_figure=next((title for title in _MAIN_FIGURES if title in titled), None),
        rows=list(rows.values()),
        sections=verdicts.sections(rows),
        untested=[(CLAIMS[key].text, found[key].note) for key in found if key not in rows],
        remarks={_heading(name): one.remarks for name, one in findings.items() if one.remarks},
        warnings=sorted({text for job in jobs.values() for text in job.warnings}),
        pictures=titled,
        dag=lay_out(_rule_parents(jobs)),
        rules=_time_by_rule(jobs),
        finished=max(job.finished for job in jobs.values()),
        versions=versions,
        config=config,
        changed=changed,
    )
