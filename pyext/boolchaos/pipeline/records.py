"""Compare the jobs of Snakemake's DAG with the records of their last runs."""

import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from boolchaos.core.paths import from_folder
from boolchaos.core.provenance import JobRecord, record_path
from boolchaos.errors import InputError
from boolchaos.pipeline.instance import Instance, instance_of


def by_instance(jobs: Iterable[Any]) -> list[tuple[Instance, list[Any]]]:
    """Group the jobs that call a stage by their instance. Other jobs belong to the user."""
    instances, groups = {}, defaultdict(list)
    for job in jobs:
        if instance := instance_of(job):
            instances[instance.prefix] = instance
            groups[instance.prefix].append(job)
    return [(instances[prefix], groups[prefix]) for prefix in sorted(groups)]


def record_file(job: Any) -> Path:
    """Return the path of a job's record."""
    return record_path(Path(job.log[0]))


def read_record(job: Any) -> JobRecord | None:
    """Return the record of a job's last run, or None if it has no readable one."""
    try:
        return JobRecord.read(record_file(job))
    except (OSError, InputError):
        return None


def _matches(job: Any, record: JobRecord, folder: Path, made: dict[str, str]) -> bool:
    """Return whether the record shows the job's present settings, code and inputs.

    `made` holds the checksum of each output in the folder, according to its own job's record.
    """
    if record.settings != json.loads(job.params.settings):
        return False
    if record.code != json.loads(job.params.code):
        return False
    if any(made.get(path, checksum) != checksum for path, checksum in record.inputs.items()):
        return False
    declared = {from_folder(path, folder) for path in job.input if not path.is_directory}
    files = {path for path in declared if not (folder / path).is_dir()}
    folders = tuple(f"{path}/" for path in declared - files)
    return files == {path for path in record.inputs if not path.startswith(folders)}


def outdated(jobs: list[Any], folder: Path, suspects: Iterable[Any]) -> list[Any]:
    """Return those `suspects`, among a folder's `jobs`, that have no record or another one."""
    records = {job: read_record(job) for job in jobs}
    made = {
        path: checksum
        for record in filter(None, records.values())
        for path, checksum in record.outputs.items()
    }
    return [
        job
        for job in suspects
        if (record := records[job]) is None or not _matches(job, record, folder, made)
    ]
