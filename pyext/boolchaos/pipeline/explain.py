"""Explain in plain words why a job would run, for `boolchaos run --dry-run`."""

import re
from collections.abc import Sequence

from boolchaos.archive.source import describe_code
from boolchaos.config.changes import changes
from boolchaos.pipeline.plan import PlannedJob

_FORCED = "Forced execution"
_MISSING_OUTPUT = "Missing output files"
_PENDING_INPUT = "Input files updated by another job"
_CHANGED_PARAMS = "Params have changed since last execution"

# The reasons in Snakemake's `Reason.__str__` that we reword. {} stands for the files that a reason
# lists. Any other reason is shown in Snakemake's own words.
_REWORDED = {
    _FORCED: "it was forced to run",
    _MISSING_OUTPUT: "missing output: {}",
    "Incomplete output files": "its last run was interrupted",
    "Updated input files": "the content of {} changed",
    _PENDING_INPUT: "{} will be recomputed",
    "Set of input files has changed since last execution": "its list of input files changed",
    "Code has changed since last execution": "its rule changed",
}

# Snakemake joins its reasons with "; ". The list of changed params quotes the user's settings,
# which may contain "; " too, so it is recognised by the space that ends it.
_ONE_REASON = re.compile(rf"({_CHANGED_PARAMS}: .*?(?: (?=; )|$)|.+?)(?:; |$)", re.DOTALL)

_MAX_NAMES = 3


def abbreviate(names: Sequence[str], limit: int = _MAX_NAMES) -> str:
    """List the first `limit` names, and count the rest."""
    listed = ", ".join(names[:limit])
    if len(names) > limit:
        return f"{listed} and {len(names) - limit} more"
    return listed


def _changes_since_last_run(job: PlannedJob, changed_keys: Sequence[str]) -> list[str] | None:
    """Describe how the job's settings and code differ from its record. Return None without one."""
    if job.last is None:
        return None
    causes = [abbreviate(changed_keys)] if changed_keys else []
    if edited := [describe_code(name) for name, _, _ in changes(job.last.code, job.code)]:
        causes.append(f"its code changed ({abbreviate(edited)})")
    return causes


def explain(reason: str, job: PlannedJob, changed_keys: Sequence[str] = ()) -> str:
    """Turn Snakemake's `reason` for running a job into a sentence.

    `changed_keys` describe the changes of the config that reach the job.
    """
    if job.restores:
        return "its waveforms are not on disk, and they are needed again"
    causes = _changes_since_last_run(job, changed_keys)
    if causes is None:
        causes = ["there is no record of an earlier run"]
        redundant = {_MISSING_OUTPUT, _PENDING_INPUT, _FORCED}
    elif causes:
        # Temporary outputs are always missing, so that is not why the job would run. A job whose
        # record is out of date may be forced to run because of that.
        redundant = {_MISSING_OUTPUT, _CHANGED_PARAMS, _FORCED}
    else:
        redundant = set()

    for text in _ONE_REASON.findall(reason):
        heading, colon, files = text.partition(":")
        if heading in redundant:
            continue
        if heading not in _REWORDED:
            causes.append(text.strip())
        elif files.strip() or not colon:
            # "Updated input files" lists nothing if another job will rewrite all of them.
            names = sorted(files.strip().split(", "))
            causes.append(_REWORDED[heading].format(abbreviate(names, limit=1)))
    return "; ".join(causes) or reason
