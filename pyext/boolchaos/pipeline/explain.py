"""Explain in plain words why a job would run, for `boolchaos run --dry-run`."""

import json
import re
from collections.abc import Sequence
from typing import Any

from boolchaos.archive.source import describe_code
from boolchaos.config.changes import changes
from boolchaos.core.provenance import JobRecord, record_path
from boolchaos.errors import InputError
from boolchaos.pipeline.call import parse_command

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
_MAX_VALUES_LENGTH = 80


def _abbreviate(names: Sequence[str], limit: int = _MAX_NAMES) -> str:
    """List the first `limit` names, and count the rest."""
    listed = ", ".join(names[:limit])
    if len(names) > limit:
        return f"{listed} and {len(names) - limit} more"
    return listed


def _describe_setting(key: str, old: Any, new: Any) -> str:
    before, after = (json.dumps(value, ensure_ascii=False) for value in (old, new))
    if len(before) + len(after) >= _MAX_VALUES_LENGTH:
        return f"{key} changed"
    return f"{key} changed from {before} to {after}"


def _changes_since_last_run(command: str) -> list[str] | None:
    """Describe how the job's settings and code differ from its record. Return None without one."""
    log, settings, code = parse_command(command)
    try:
        last = JobRecord.read(record_path(log))
    except (OSError, InputError):
        return None
    causes = []
    if changed := [_describe_setting(*change) for change in changes(last.settings, settings)]:
        causes.append(_abbreviate(changed))
    if edited := [describe_code(name) for name, _, _ in changes(last.code, code)]:
        causes.append(f"its code changed ({_abbreviate(edited)})")
    return causes


def explain(reason: str, command: str) -> str:
    """Turn Snakemake's `reason` for running `command` into a sentence."""
    causes = _changes_since_last_run(command)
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
            causes.append(_REWORDED[heading].format(_abbreviate(names, limit=1)))
    return "; ".join(causes) or reason
