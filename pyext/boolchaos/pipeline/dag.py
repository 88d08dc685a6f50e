"""Extend Snakemake's DAG, which has no hook between planning a run and starting it.

Snakemake keeps its metadata in the folder where it was started, and trusts any output for which it
has none. A working folder can be run from several places (on its own, and as a module of a sweep),
so that metadata may be missing or out of date. The job records in the working folder then decide
what reruns.
"""

import json
import warnings
from pathlib import Path
from typing import Any

import snakemake.workflow
from snakemake.dag import DAG
from snakemake.exceptions import MissingInputException

from boolchaos.config.checks import check_feasible
from boolchaos.pipeline.budget import Capacity
from boolchaos.pipeline.instance import plain_errors
from boolchaos.pipeline.job_server import start_job_server
from boolchaos.pipeline.keep import Keeper
from boolchaos.pipeline.machine import MemoryLimit, total_memory
from boolchaos.pipeline.outcome import remember
from boolchaos.pipeline.plan import PlannedJob
from boolchaos.pipeline.records import by_instance, outdated, read_record, record_file
from boolchaos.pipeline.scheduling import streamline
from boolchaos.pipeline.start import Plan, start
from boolchaos.pipeline.targets import target_files

# This is more than the priority of any rule.
_PRIORITY_PER_RUN = 10**6


def _capacity(workflow: Any) -> Capacity:
    """Return what the run may use, and make Snakemake's scheduler keep to it."""
    limits = workflow.global_resources
    # A dry run is always local, but it still has the settings of the executor that was chosen.
    is_cluster = bool(workflow.nodes and workflow.execution_settings.use_threads)
    if limits.get("bench").value is None:
        workflow.register_resource("bench", 1)
    if (stated := limits.get("mem_mb").value) is not None:
        memory = MemoryLimit(stated * 1e6, "--resources mem_mb allows")
    else:
        memory = total_memory()
        if not is_cluster:
            workflow.register_resource("mem_mb", int(memory.size / 1e6))
    return Capacity(workflow.nodes if is_cluster else workflow.cores or 1, memory, is_cluster)


class _Dag(DAG):  # type: ignore[misc]
    _keeper: Keeper | None = None

    @property
    def _leads_run(self) -> bool:
        """Whether this DAG is for a run or a dry run, and not for one job or a report."""
        workflow = self.workflow
        return bool(workflow.is_main_process and workflow.executor_plugin and not workflow.touch)

    async def init(self, progress: bool = False) -> None:
        with plain_errors():
            self._expand_targets()
            capacity = _capacity(self.workflow) if self._leads_run else None
            try:
                await super().init(progress)
            except MissingInputException:
                # A rule is left out if the config lacks what it needs, such as files.path.
                if instance := self.workflow.globals.get("INSTANCE"):
                    check_feasible(instance.config, ["characterize"])
                raise
            if capacity is None:
                return
            plans = [
                Plan(instance, [self._planned(job) for job in jobs if self.needrun(job)])
                for instance, jobs in by_instance(self.jobs)
            ]
            start(plans, capacity, self.workflow.dryrun)
            if self.workflow.dryrun:
                return
            remember(self)
            streamline(self.workflow)
            if self.workflow.local_exec and any(plan.jobs for plan in plans):
                start_job_server()
            if self._keeper:
                self._keeper.drop_analysed()

    async def update_needrun(self, create_inventory: bool = False) -> None:
        # Only the first call, from `init`, creates the inventory.
        if create_inventory and self.workflow.is_main_process:
            for instance, jobs in by_instance(self.jobs):
                self._force_outdated(jobs, instance.folder)
        await super().update_needrun(create_inventory)
        if self._leads_run:
            self._keeper = Keeper(self)
            self._add_to_run(self._keeper.jobs_to_restore())

    async def finish(self, job: Any, update_checkpoint_dependencies: bool = True) -> Any:
        has_ready_jobs = await super().finish(job, update_checkpoint_dependencies)
        if self._keeper and not self.workflow.dryrun:
            for finished in job if job.is_group() else [job]:
                self._keeper.after(finished)
        return has_ready_jobs

    def update_priority(self) -> None:
        """Finish one run before starting many others, so that its waveforms can be dropped."""
        super().update_priority()
        if not (self._keeper and any(map(self._keeper.drops, self.jobs))):
            return
        for rank, (_, jobs) in enumerate(by_instance(self.needrun_jobs())):
            for job in jobs:
                self._priority[job] -= rank * _PRIORITY_PER_RUN

    def _expand_targets(self) -> None:
        """Accept rules that have wildcards, and folders, as targets of the main workflow."""
        shared = self.workflow.globals
        if "INSTANCE" in shared and self.workflow.is_main_process:
            rules = {rule for rule in self.targetrules if rule.has_wildcards()}
            names = [*(rule.name for rule in rules), *self.targetfiles]
            self.targetrules -= rules
            self.targetfiles: set[str] = set(target_files(shared, names))

    def _add_to_run(self, jobs: set[Any]) -> None:
        """Run these jobs too. Unlike forcing them, this does not rerun the jobs after them."""
        if not jobs:
            return
        for job in jobs:
            self.reason(job).forced = True
        self._needrun.update(jobs)
        for job in self._needrun:
            self._n_until_ready[job] = sum(map(self.needrun, self.dependencies[job]))
        self._len = len(self._finished | self._needrun)

    def _planned(self, job: Any) -> PlannedJob:
        # Snakemake's default disk request on a cluster cannot be evaluated yet, and warns of that.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            threads = job.threads
        return PlannedJob(
            name=record_file(job).stem,
            stage=job.params.stage,
            wildcards=dict(job.wildcards_dict),
            settings=json.loads(job.params.settings),
            code=json.loads(job.params.code),
            last=read_record(job),
            id=self.jobid(job),
            threads=threads,
            is_local=job.rule.name in self.workflow._localrules,
            restores=bool(self._keeper and self._keeper.restores(job)),
            drops=bool(self._keeper and self._keeper.drops(job)),
        )

    def _force_outdated(self, jobs: list[Any], folder: Path) -> None:
        # A job that failed leaves no outputs and no record, but later jobs' old results may still
        # be there. So a job without a record is forced too.
        if unseen := [job for job in jobs if not self._saw_last_run(job)]:
            for job in outdated(jobs, folder, unseen):
                self.forcefiles.update(job.output)

    def _saw_last_run(self, job: Any) -> bool:
        """Return whether this Snakemake's metadata is about the job's latest run."""
        try:
            finished = record_file(job).stat().st_mtime
        except OSError:
            return False
        stored = map(self.workflow.persistence.metadata, job.output)
        return all(metadata and (metadata.endtime or 0) >= finished for metadata in stored)


def extend_dag() -> None:
    """Make Snakemake build its DAG with the class above. The Snakefile calls this."""
    snakemake.workflow.DAG = _Dag
