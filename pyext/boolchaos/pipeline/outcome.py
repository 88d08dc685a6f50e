"""How each working folder has fared in the run that this process has made."""

from contextlib import chdir, suppress
from pathlib import Path
from typing import Any, NamedTuple

from boolchaos.pipeline.records import by_instance, outdated

_started: list[Any] = []


class Outcome(NamedTuple):
    """The outputs of a folder's jobs, or else the reason why they are not all up to date."""

    outputs: list[Path]
    failure: str = ""


def remember(dag: Any) -> None:
    """Keep the DAG of a run that is starting. Snakemake's command returns only an exit status."""
    _started[:] = [dag]


def _why_failed(job: Any) -> str:
    log = Path(job.log[0])
    with suppress(OSError):
        _, found, error = log.read_text(encoding="utf-8", errors="replace").rpartition(" ERROR ")
        if found:
            return f"{log.stem} failed: {error.splitlines()[0]}"
    return f"{log.stem} failed; see {log}"


def _outcome(dag: Any, folder: Path, jobs: list[Any]) -> Outcome:
    jobs = sorted(jobs, key=lambda job: str(job.log[0]))
    if failed := [job for job in jobs if job in dag.workflow.scheduler.failed]:
        return Outcome([], _why_failed(failed[0]))
    if any(dag.needrun(job) and not dag.finished(job) for job in jobs):
        return Outcome([], "it was stopped")
    # This happens if Snakemake was told, with --touch, that old results are current.
    if stale := outdated(jobs, folder, jobs):
        name, rule = Path(stale[0].log[0]).stem, stale[0].rule.name
        return Outcome([], f"{name} ran with other settings or code; add `-- --forcerun {rule}`")
    return Outcome([Path(path) for job in jobs for path in job.output])


def last_outcomes(directory: Path) -> dict[Path, Outcome]:
    """Return the outcome for each working folder, with paths from Snakemake's `directory`.

    There are none after a dry run, or after a run that was refused.
    """
    if not _started:
        return {}
    with chdir(directory):
        return {
            instance.folder: _outcome(_started[0], instance.folder, jobs)
            for instance, jobs in by_instance(_started[0].jobs)
        }
