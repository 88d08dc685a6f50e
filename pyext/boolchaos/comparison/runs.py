"""Read what a run did, in the same form from a working folder and from an archive."""

import hashlib
import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from boolchaos.archive.manifest import MANIFEST
from boolchaos.archive.reader import Archive, is_unzipped_archive, open_archive
from boolchaos.core.provenance import JobRecord, lineage
from boolchaos.core.storage import sha256
from boolchaos.errors import InputError
from boolchaos.pipeline.audit import archived_config

_REPORT_JOB = "write_report"
_ARCHIVE_JOB = "write_archive"

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Run:
    """A run's job records and results.

    `config` is None unless one config is known to have made the results. `versions` is empty
    unless the run was archived. `outputs` has the SHA-256 of each result, and `tables` names those
    that `read` can return.
    """

    path: Path
    jobs: Mapping[str, JobRecord]
    config: dict[str, Any] | None
    versions: Mapping[str, str]
    outputs: Mapping[str, str]
    tables: frozenset[str]
    read: Callable[[str], bytes]


def _archived_run(archive: Archive) -> Run:
    manifest = archive.manifest()

    def read(name: str) -> bytes:
        content = archive.read(name)
        if hashlib.sha256(content).hexdigest() != manifest.files[name]:
            raise InputError(
                f"{archive.path}: {name} does not match {MANIFEST}; "
                "`boolchaos verify` lists every altered file"
            )
        return content

    outputs = {name: output.sha256 for name, output in manifest.outputs.items()}
    return Run(
        path=archive.path,
        jobs=archive.job_records(manifest),
        config=archived_config(archive),
        versions=manifest.versions,
        outputs=outputs,
        tables=frozenset(n for n in outputs if n.endswith(".csv") and n in manifest.files),
        read=read,
    )


def _is_current(name: str, jobs: Mapping[str, JobRecord]) -> bool:
    """Return whether a job has run, and nothing that it depends on has changed since."""
    if name not in jobs:
        return False
    behind = lineage(jobs[name].outputs, jobs).values()
    written = {path: digest for job in behind for path, digest in job.outputs.items()}
    return all(
        job.finished <= jobs[name].finished
        and all(
            # A generated FPGA project may be edited before it is read.
            written.get(path, digest) == digest or path.startswith("results/hdl/")
            for path, digest in job.inputs.items()
        )
        for job in behind
    )


def _folder_run(folder: Path) -> Run:
    logs = folder / "results/logs"
    jobs = {path.stem: JobRecord.read(path) for path in sorted(logs.glob("[!.]*.json"))}
    if not jobs:
        raise InputError(
            f"{folder}: no results here; give the working folder of a run (the one that holds "
            "results/), an archive.zip or an unzipped archive"
        )
    # The folder's config.yaml says nothing of presets and --set, and may have been edited since.
    config, versions = None, {}
    if _is_current(_ARCHIVE_JOB, jobs):
        config = jobs[_ARCHIVE_JOB].settings.get("config")
        with suppress(OSError, InputError), open_archive(folder / "results/archive.zip") as archive:
            versions = archive.manifest().versions
    elif _is_current(_REPORT_JOB, jobs):
        config = jobs[_REPORT_JOB].settings.get("config")
    jobs.pop(_ARCHIVE_JOB, None)  # an archive cannot hold the record of its own job

    oldest_first = sorted(jobs.values(), key=lambda job: job.finished)
    outputs = {path: digest for job in oldest_first for path, digest in job.outputs.items()}
    on_disk = {path.relative_to(folder).as_posix() for path in folder.glob("results/**/*.csv")}
    tables = frozenset(on_disk & outputs.keys())
    for name in sorted(tables):
        if sha256(folder / name) != outputs[name]:
            _log.warning("%s has been edited since its job wrote it", folder / name)
    return Run(
        path=folder,
        jobs=jobs,
        config=config,
        versions=versions,
        outputs=outputs,
        tables=tables,
        read=lambda name: (folder / name).read_bytes(),
    )


@contextmanager
def open_run(path: Path) -> Iterator[Run]:
    """Open a working folder, an archive or an unzipped archive."""
    if path.is_dir() and not is_unzipped_archive(path):
        yield _folder_run(path)
    else:
        with open_archive(path) as archive:
            yield _archived_run(archive)
