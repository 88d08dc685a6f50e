"""Describe an archive in RO-Crate metadata that follows the Provenance Run Crate profile.

The entities are plain dictionaries. The `rocrate` package would add only its import time to the
last job of every run, so it is used in the tests instead, as an independent reader.
"""

import json
import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from graphlib import TopologicalSorter
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

from boolchaos.archive.manifest import CONFIG, CRATE, MANIFEST, MANIFEST_CHECKSUM, README, Manifest
from boolchaos.archive.settings import ArchiveSettings, Author
from boolchaos.archive.source import SNAKEFILE, SOURCE
from boolchaos.core.provenance import JobRecord, makers

Link = dict[str, str]

_RO_CRATE = "https://w3id.org/ro/crate"
_PROFILES = (
    ("https://w3id.org/ro/wfrun/process", "Process Run Crate", "0.5"),
    ("https://w3id.org/ro/wfrun/workflow", "Workflow Run Crate", "0.5"),
    ("https://w3id.org/ro/wfrun/provenance", "Provenance Run Crate", "0.5"),
    ("https://w3id.org/workflowhub/workflow-ro-crate", "Workflow RO-Crate", "1.0"),
)
# The profiles build on RO-Crate 1.1, and version 1.3 moved the term ComputationalWorkflow to a
# new address. So the crate declares both versions, and the workflow has both types.
_VERSIONS = ("1.3", "1.1")
_WORKFLOW_TYPES = (
    "File",
    "SoftwareSourceCode",
    "ComputationalWorkflow",
    "https://bioschemas.org/ComputationalWorkflow",
    "HowTo",
)
_SNAKEMAKE = "https://snakemake.readthedocs.io"
_COMPLETED = "http://schema.org/CompletedActionStatus"

# The standard library's table of media types depends on the system.
_TEXT = ".cff .lock .log .patch .sh .sha256 .txt .v"
_MEDIA_TYPES = dict.fromkeys(_TEXT.split(), "text/plain") | {
    ".csv": "text/csv",
    ".html": "text/html",
    ".json": "application/json",
    ".md": "text/markdown",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".py": "text/x-python",
    ".toml": "application/toml",
    ".yaml": "application/yaml",
}


def _link(identifier: str) -> Link:
    return {"@id": identifier}


class _Graph:
    """The crate's entities, by identifier."""

    def __init__(self) -> None:
        self.entities: dict[str, dict[str, Any]] = {}

    def add(self, identifier: str, kind: str | list[str], **properties: Any) -> Link:
        """Add an entity, or more properties to one, and return a link to it."""
        given = {name: value for name, value in properties.items() if value not in (None, [])}
        self.entities.setdefault(identifier, _link(identifier)).update({"@type": kind, **given})
        return _link(identifier)

    def files(self, checksums: Mapping[str, str]) -> list[Link]:
        """Link to files. Those that are not in the archive are described by their checksum."""
        links = []
        for path, digest in checksums.items():
            if self.entities.get(quote(path), {}).get("sha256") == digest:
                links.append(_link(quote(path)))
            else:
                identifier = f"#file-{digest[:16]}-{quote(path, safe='')}"
                links.append(self.add(identifier, "CreativeWork", name=path, sha256=digest))
        return links


def _add_licence(graph: _Graph, licence: str) -> Link:
    """Link to SPDX only if the licence is on its list."""
    if re.fullmatch(r"https?://[^\s<>\"{}|\\^`]+", licence):
        return graph.add(licence, "CreativeWork", name=licence)
    try:
        spdx: str = canonicalize_license_expression(licence)
    except InvalidLicenseExpression:
        spdx = ""
    # An expression such as "MIT OR Apache-2.0", or a user's "LicenseRef-", has no page there.
    if re.fullmatch(r"(?!LicenseRef-)[\w.-]+", spdx):
        return graph.add(f"https://spdx.org/licenses/{spdx}", "CreativeWork", name=spdx)
    return graph.add("#licence", "CreativeWork", name=licence)


def _add_author(graph: _Graph, author: Author, number: int) -> Link:
    affiliation = None
    if author.affiliation:
        identifier = f"#organisation-{quote(author.affiliation, safe='')}"
        affiliation = graph.add(identifier, "Organization", name=author.affiliation)
    identifier = f"https://orcid.org/{author.orcid}" if author.orcid else f"#author-{number}"
    return graph.add(identifier, "Person", name=author.name, affiliation=affiliation)


def _rules_in_order(jobs: Mapping[str, JobRecord]) -> list[str]:
    """List the rules so that each comes after those whose outputs it reads."""
    maker = makers(jobs)
    parents = {
        name: sorted({maker[path] for path in job.inputs if path in maker})
        for name, job in jobs.items()
    }
    return list(
        dict.fromkeys(jobs[name].rule for name in TopologicalSorter(parents).static_order())
    )


def _start_time(job: JobRecord) -> str:
    start = datetime.fromisoformat(job.finished) - timedelta(seconds=job.seconds)
    return start.isoformat(timespec="seconds")


def _add_job(graph: _Graph, name: str, job: JobRecord, tool: Link) -> Link:
    values = json.dumps(job.settings, ensure_ascii=False)
    settings = graph.add(f"#settings-{quote(name)}", "PropertyValue", name="settings", value=values)
    return graph.add(
        f"#job-{quote(name)}",
        "CreateAction",
        name=job.rule,
        description=f"The job {name}",
        instrument=tool,
        object=[settings, *graph.files(job.inputs)],
        result=graph.files(job.outputs),
        startTime=_start_time(job),
        endTime=job.finished,
        actionStatus=_COMPLETED,
    )


def _add_run(graph: _Graph, manifest: Manifest, jobs: Mapping[str, JobRecord]) -> list[Link]:
    """Add the workflow with a step for each rule, and its run. Return links to the actions."""
    software = {"url": _link(f"{SOURCE}/"), "version": manifest.versions["boolchaos"]}
    snakemake = {"name": "Snakemake", "url": _SNAKEMAKE, "version": manifest.versions["snakemake"]}
    versions = "; ".join(f"{name}: {value}" for name, value in manifest.versions.items())
    package = graph.add(
        "#boolchaos", "SoftwareApplication", name="boolchaos", description=versions, **software
    )

    tools, steps, controls, actions = [], [], [], []
    for position, rule in enumerate(_rules_in_order(jobs)):
        tool = graph.add(
            f"#rule-{quote(rule)}", "SoftwareApplication", name=rule, isPartOf=package, **software
        )
        step = graph.add(
            f"#step-{quote(rule)}", "HowToStep", name=rule, position=position, workExample=tool
        )
        runs = [_add_job(graph, name, job, tool) for name, job in jobs.items() if job.rule == rule]
        control = graph.add(
            f"#control-{quote(rule)}", "ControlAction", name=rule, instrument=step, object=runs
        )
        tools.append(tool)
        steps.append(step)
        controls.append(control)
        actions += runs

    config = graph.add(
        "#config",
        "FormalParameter",
        name="config",
        additionalType="File",
        workExample=_link(CONFIG),
    )
    graph.add(CONFIG, "File", exampleOfWork=config)
    language = "https://w3id.org/workflowhub/workflow-ro-crate#snakemake"
    workflow = graph.add(
        SNAKEFILE,
        list(_WORKFLOW_TYPES),
        name="The boolchaos workflow",
        programmingLanguage=graph.add(language, "ComputerLanguage", **snakemake),
        input=config,
        hasPart=tools,
        step=steps,
    )
    run = graph.add(
        "#run",
        "CreateAction",
        name="The run of the boolchaos workflow",
        instrument=workflow,
        object=_link(CONFIG),
        result=[_link(quote(path)) for path in manifest.outputs if path in manifest.files],
        startTime=min(map(_start_time, jobs.values()), default=None),
        endTime=max((job.finished for job in jobs.values()), default=None),
        actionStatus=_COMPLETED,
    )
    scheduling = graph.add(
        "#scheduling",
        "OrganizeAction",
        name="Snakemake's scheduling of the jobs",
        instrument=graph.add("#snakemake", "SoftwareApplication", **snakemake),
        object=controls,
        result=run,
    )
    return [run, scheduling, *actions]


def _add_files(graph: _Graph, files: Mapping[str, str], sizes: Mapping[str, int]) -> list[Link]:
    """Add the files, and return links to them. Only the manifest lists every source file."""
    parts = [graph.add(f"{SOURCE}/", "Dataset", name="The source that ran")]
    for name in (MANIFEST, MANIFEST_CHECKSUM, *files):
        path = PurePosixPath(name)
        if path.parts[0] != SOURCE or path.parent.name == SOURCE or name == SNAKEFILE:
            file = graph.add(
                quote(name),
                "File",
                name=path.name,
                encodingFormat=_MEDIA_TYPES.get(path.suffix),
                contentSize=str(sizes[name]) if name in sizes else None,
                sha256=files.get(name),
            )
            parts.append(file)
    return parts


def describe_crate(
    manifest: Manifest,
    sizes: Mapping[str, int],
    jobs: Mapping[str, JobRecord],
    settings: ArchiveSettings,
) -> bytes:
    """Return the content of ro-crate-metadata.json. `sizes` gives each file's size in bytes."""
    graph = _Graph()
    root = graph.add("./", "Dataset")
    graph.add(
        CRATE,
        "CreativeWork",
        about=root,
        conformsTo=[_link(f"{_RO_CRATE}/{version}") for version in _VERSIONS],
    )
    parts = _add_files(graph, manifest.files, sizes)
    graph.add(README, "File", about=root)
    graph.add(
        "./",
        "Dataset",
        name=settings.title,
        description=(
            "The tables, figures, provenance and source code of one boolchaos run. "
            f"Data source: {manifest.source}. Open results/report.html to read the results. "
            f"{README} says how to check and recompute them."
        ),
        datePublished=datetime.now(UTC).isoformat(timespec="seconds"),
        license=_add_licence(graph, settings.license),
        author=[_add_author(graph, author, n) for n, author in enumerate(settings.authors, 1)],
        conformsTo=[
            graph.add(f"{url}/{version}", ["CreativeWork", "Profile"], name=name, version=version)
            for url, name, version in _PROFILES
        ],
        mainEntity=_link(SNAKEFILE),
        hasPart=parts,
        mentions=_add_run(graph, manifest, jobs),
    )
    # One entity per line is easy to search, and much faster to write than indented JSON.
    entities = ",\n".join(json.dumps(one, ensure_ascii=False) for one in graph.entities.values())
    context = json.dumps(f"{_RO_CRATE}/{_VERSIONS[0]}/context")
    return f'{{"@context": {context}, "@graph": [\n{entities}\n]}}\n'.encode()
