"""Check that job records match the config, the code and the files that they are presented with.

Snakemake can be told that old results are current, for example with `--touch`, so its word is not
enough for a report or an archive. The same check runs on a working folder and inside an archive.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from boolchaos.archive.manifest import CONFIG, LARGE_INTERMEDIATES, Manifest
from boolchaos.archive.reader import Archive
from boolchaos.archive.release_0_1 import expected_from_config
from boolchaos.archive.source import code_digests, describe_code, installed_code_digests
from boolchaos.config import yaml
from boolchaos.config.changes import changes
from boolchaos.core.provenance import ExpectedJob, JobRecord
from boolchaos.core.storage import sha256_of_each
from boolchaos.errors import BoolchaosError, InputError

_MAX_LINES = 20
_MAX_VALUE_LENGTH = 60

Expected = Mapping[str, ExpectedJob]


def show_value(value: Any) -> str:
    """Format a setting's value for a message, and cut it short if it is long."""
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _MAX_VALUE_LENGTH else f"{text[: _MAX_VALUE_LENGTH - 1]}…"


def editable_files(expected: Expected) -> set[str]:
    """Return the outputs that may be edited after they are written, such as a Quartus project."""
    return {path for job in expected.values() for path in job.ancient}


def _covers(declared: Iterable[str], path: str) -> bool:
    """Return whether a rule declares this file, or a folder that holds it."""
    return any(path == name or path.startswith(f"{name}/") for name in declared)


def _unlike_expected(job: JobRecord, wanted: ExpectedJob) -> Iterator[str]:
    for key, used, value in changes(job.settings, wanted.settings):
        yield f"it ran with {key} = {show_value(used)}, but the config gives {show_value(value)}"
    for declared, recorded, verb in (
        (wanted.inputs, job.inputs, "read"),
        (wanted.outputs, job.outputs, "write"),
    ):
        for name in declared:
            if name not in recorded and not any(_covers([name], path) for path in recorded):
                yield f"it did not {verb} {name}, as the config requires"


def find_mismatches(
    jobs: Mapping[str, JobRecord],
    expected: Expected,
    code: Mapping[str, str],
    files: Mapping[str, str],
) -> list[tuple[str, str]]:
    """Return each way in which a job's record does not match, as the job's name and the reason.

    `code` holds the digests of the present code, and `files` the checksums of the files that are
    there. A file may be missing, such as a temporary one: the job that read it is then compared
    only with the job that wrote it.
    """
    editable = editable_files(expected)
    written = {path: digest for job in jobs.values() for path, digest in job.outputs.items()}
    # A job must have read what another job wrote. An editable file is taken as it is now.
    current = {**files, **{path: sha for path, sha in written.items() if path not in editable}}

    def reasons(job: JobRecord, wanted: ExpectedJob) -> Iterator[str]:
        yield from _unlike_expected(job, wanted)
        for part, digest in job.code.items():
            if not code.get(part, "").startswith(digest):
                yield f"it ran with another version of {describe_code(part)}"
        for path, digest in job.inputs.items():
            if path in written and not _covers(wanted.inputs, path):
                if path not in wanted.ancient:
                    yield f"it read {path}, which the config does not give it"
            elif current.get(path, digest) != digest:
                yield f"it read another version of {path}"
        for path, digest in job.outputs.items():
            if path not in editable and files.get(path, digest) != digest:
                yield f"{path} has changed since this job wrote it"

    found = [(name, "there is no record that it ran") for name in expected if name not in jobs]
    for name in sorted(jobs.keys() & expected.keys()):
        found += [(name, reason) for reason in reasons(jobs[name], expected[name])]
    return found


def _files_to_hash(jobs: Iterable[JobRecord]) -> list[str]:
    paths: set[str] = set()
    for job in jobs:
        # Imported waveforms are large, and their checksums are already compared as settings.
        settings = json.dumps(job.settings)
        paths.update(path for path, digest in job.inputs.items() if digest not in settings)
        paths.update(job.outputs)
    # No result depends on the present state of an intermediate file, only on the state in which
    # it was read. The records of its writer and its readers show that.
    paths = {path for path in paths if not path.startswith(LARGE_INTERMEDIATES)}
    return [path for path in sorted(paths) if Path(path).is_file()]


def checked_records(logs: Path, expected: Expected) -> dict[str, JobRecord]:
    """Read the records of the expected jobs, and raise an error if any of them does not match."""
    paths = {name: logs / f"{name}.json" for name in expected}
    jobs = {name: JobRecord.read(path) for name, path in paths.items() if path.is_file()}
    files = sha256_of_each(_files_to_hash(jobs.values()))
    mismatches = find_mismatches(jobs, expected, installed_code_digests(), files)
    if not mismatches:
        return jobs
    lines = [f"  {name}: {reason}" for name, reason in mismatches[:_MAX_LINES]]
    if len(mismatches) > _MAX_LINES:
        lines.append(f"  and {len(mismatches) - _MAX_LINES} more")
    rules = " ".join(sorted({expected[name].rule for name, _ in mismatches}))
    raise BoolchaosError(
        "these results were not made by the present config, code and inputs:\n"
        + "\n".join(lines)
        + f"\nTo make them again, repeat the command with `-- --forcerun {rules}`. "
        "Stored captures are reused."
    )


def archived_config(archive: Archive) -> dict[str, Any]:
    """Return an archive's config as it is written, without the defaults of this version."""
    origin = f"{archive.path}: {CONFIG}"
    config = yaml.parse(archive.read(CONFIG).decode(errors="replace"), origin)
    if not isinstance(config, dict):
        raise InputError(f"{origin}: not a config file")
    return config


def archive_mismatches(archive: Archive, manifest: Manifest) -> list[str]:
    """Return a line for each way in which the job records do not match the rest of an archive."""
    jobs, config = archive.job_records(manifest), archived_config(archive)
    lines = []
    if manifest.checked is None:
        expected = expected_from_config(jobs, config)
        # There is no source to compare with, but all jobs must have run the same code.
        newest_last = sorted(jobs.values(), key=lambda job: job.finished)
        code = {part: digest for job in newest_last for part, digest in job.code.items()}
    else:
        expected = manifest.checked.jobs
        code = code_digests(manifest.files, manifest.checked.kernels)
        lines += [
            f"{CONFIG}: it gives {key} = {show_value(stated)}, but the run had {show_value(used)}"
            for key, used, stated in changes(manifest.checked.config, config)
        ]
    lines += [
        f"{name}: the config has no such job" for name in sorted(jobs.keys() - expected.keys())
    ]
    lines += [
        f"{name}: {reason}"
        for name, reason in find_mismatches(jobs, expected, code, manifest.files)
    ]
    return [f"does not match: {line}" for line in lines]
