"""Extends Snakemake's DAG, which has no hook between planning a run and starting it.

Snakemake keeps its metadata in the folder where it was started, and trusts any output for which it
has none. A working folder can be run from several places (on its own, and as a module of a sweep),
so that metadata may be missing or out of date. The job records in the working folder then decide
what reruns.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import snakemake.workflow
from snakemake.dag import DAG

from boolchaos.core.paths import from_folder
from boolchaos.core.provenance import JobRecord, record_path
from boolchaos.errors import InputError
from boolchaos.pipeline.call import STAGE
from boolchaos.pipeline.instance import Instance, plain_errors
from boolchaos.pipeline.start import PlannedJob, start


def _by_instance(jobs: Iterable[Any]) -> list[tuple[Instance, list[Any]]]:
    """Group the jobs that call a stage by their instance. Other jobs belong to the user."""
    instances, groups = {}, defaultdict(list)
    for job in jobs:
        if job.rule.shellcmd == STAGE:
            instance = job.rule.module_globals["INSTANCE"]
            instances[instance.prefix] = instance
            groups[instance.prefix].append(job)
    return [(instances[prefix], groups[prefix]) for prefix in sorted(groups)]


def _record_file(job: Any) -> Path:
    return record_path(Path(job.log[0]))


def _read_record(job: Any) -> JobRecord | None:
    try:
        return JobRecord.read(_record_file(job))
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


class _Dag(DAG):  # type: ignore[misc]
    async def init(self, progress: bool = False) -> None:
        await super().init(progress)
        workflow = self.workflow
        if workflow.is_main_process and workflow.executor_plugin and not workflow.touch:
            plans = [
                (instance, [self._planned(job) for job in jobs if self.needrun(job)])
                for instance, jobs in _by_instance(self.jobs)
            ]
            with plain_errors():
                start(plans, workflow)

    async def update_needrun(self, create_inventory: bool = False) -> None:
        # Only the first call, from `init`, creates the inventory.
        if create_inventory and self.workflow.is_main_process:
            for instance, jobs in _by_instance(self.jobs):
                self._force_outdated(jobs, instance.folder)
        await super().update_needrun(create_inventory)

    def _planned(self, job: Any) -> PlannedJob:
        return PlannedJob(
            stage=job.params.stage,
            wildcards=dict(job.wildcards_dict),
            settings=json.loads(job.params.settings),
            threads=job.threads,
            last=_read_record(job),
        )

    def _force_outdated(self, jobs: list[Any], folder: Path) -> None:
        unseen = [job for job in jobs if not self._saw_last_run(job)]
        if not unseen:
            return
        records = {job: _read_record(job) for job in jobs}
        made = {
            path: checksum
            for record in filter(None, records.values())
            for path, checksum in record.outputs.items()
        }
        for job in unseen:
            # A job that failed leaves no outputs, but later jobs' old results may still be there.
            record = records[job]
            if record is None or not _matches(job, record, folder, made):
                self.forcefiles.update(job.output)

    def _saw_last_run(self, job: Any) -> bool:
        """Return whether this Snakemake's metadata is about the job's latest run."""
        try:
            finished = _record_file(job).stat().st_mtime
        except OSError:
            return False
        stored = map(self.workflow.persistence.metadata, job.output)
        return all(metadata and (metadata.endtime or 0) >= finished for metadata in stored)


def extend_dag() -> None:
    """Make Snakemake build its DAG with the class above. The Snakefile calls this."""
    snakemake.workflow.DAG = _Dag
