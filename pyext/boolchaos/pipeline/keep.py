"""Drop simulated waveforms once they are analysed, and restore them when a job needs them again.

Waveforms are not outputs of any rule, so Snakemake's `temp` does not apply to them. It would also
rerun every analysis of a restored file, although its bytes are the same as before.

A job reads waveforms if it has an input named `traces`. Only the virtual bench's jobs are ever
considered here, so lab captures and imported files are never deleted.
"""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from boolchaos.core.storage import sha256
from boolchaos.pipeline.instance import Instance, instance_of


def _instance(capture: Any) -> Instance:
    instance: Instance = capture.rule.module_globals["INSTANCE"]
    return instance


def _is_virtual_capture(job: Any) -> bool:
    return instance_of(job) is not None and job.params.stage == "capture_virtual"


def _reads(job: Any, capture: Any) -> bool:
    """Return whether a job reads the waveforms of a capture job."""
    if instance_of(job) is None:
        return False
    is_archived = job.params.stage == "archive" and _instance(capture).config.archive.captures
    traces = job.input.get("indexes" if is_archived else "traces") or []
    return capture.output.traces in ([traces] if isinstance(traces, str) else list(traces))


def _waveform_files(capture: Any) -> Iterator[Path]:
    """Yield the samples and the record of each acquisition in a capture job's index."""
    folder = _instance(capture).folder
    try:
        index = json.loads(Path(capture.output.traces).read_bytes())
        paths = sorted({Path(trace["path"]) for trace in index["traces"]})
    except (OSError, ValueError, LookupError, TypeError):
        return  # The job that reads the index reports what is wrong with it.
    for path in paths:
        if len(path.parts) == 3 and path.match("captures/virtual-*/*.npy"):
            yield from (folder / path, folder / path.with_suffix(".json"))


class Keeper:
    """Drops and restores the waveforms of the virtual capture jobs in a DAG."""

    def __init__(self, dag: Any) -> None:
        self._dag = dag
        self._readers = {
            capture: [job for job in dag.depending[capture] if _reads(job, capture)]
            for capture in filter(_is_virtual_capture, dag.jobs)
        }
        self._before: dict[Any, dict[Path, tuple[str, int]]] = {}

    def restores(self, job: Any) -> bool:
        """Return whether the job runs only to restore waveforms."""
        return job in self._before

    def drops(self, job: Any) -> bool:
        """Return whether the job captures waveforms that are dropped after this run reads them."""
        return bool(self._readers.get(job) and _instance(job).config.drops_waveforms)

    def jobs_to_restore(self) -> set[Any]:
        """Return the up-to-date jobs that must run again, because needed waveforms are gone."""
        pending = [
            capture
            for capture in self._readers
            if not self._dag.needrun(capture)
            and self._is_needed(capture)
            and not all(path.exists() for path in _waveform_files(capture))
        ]
        jobs = set()
        while pending:
            job = pending.pop()
            if job not in jobs and not self._dag.needrun(job):
                jobs.add(job)
                outputs = [path for path in map(Path, job.output) if path.is_file()]
                self._before[job] = {p: (sha256(p), p.stat().st_mtime_ns) for p in outputs}
                # The simulated edges are temporary, so they have to be made again too.
                for maker, files in self._dag.dependencies[job].items():
                    if not all(Path(file).exists() for file in files):
                        pending.append(maker)
        return jobs

    def after(self, job: Any) -> None:
        """Update the files after a job has finished."""
        # Unchanged outputs get their old times back, or their readers would look out of date.
        for path, (checksum, time) in self._before.get(job, {}).items():
            if path.is_file() and sha256(path) == checksum:
                os.utime(path, ns=(time, time))
        for capture in self._dag.dependencies[job]:
            if job in self._readers.get(capture, ()):
                self._drop_if_analysed(capture)

    def drop_analysed(self) -> None:
        """Drop the waveforms that an earlier run analysed, but kept."""
        for capture in self._readers:
            self._drop_if_analysed(capture)

    def _is_pending(self, job: Any) -> bool:
        return bool(self._dag.needrun(job) and not self._dag.finished(job))

    def _is_needed(self, capture: Any) -> bool:
        if any(map(self._is_pending, self._readers[capture])):
            return True
        # The target `capture` asks for the waveforms themselves.
        target = capture.rule.module_globals["rules"].capture.rule
        is_target = any(job.rule is target for job in self._dag.targetjobs)
        return is_target and not _instance(capture).config.drops_waveforms

    def _drop_if_analysed(self, capture: Any) -> None:
        if self.drops(capture) and not any(
            map(self._is_pending, [capture, *self._readers[capture]])
        ):
            for path in _waveform_files(capture):
                path.unlink(missing_ok=True)
