"""Why a job would run, in plain words."""

import json
import re
from collections.abc import Sequence
from typing import Any

from boolchaos.config.changes import changes
from boolchaos.core.provenance import JobRecord, record_path
from boolchaos.errors import InputError
from boolchaos.pipeline.call import parse_command

_MISSING = "Missing output files"
# Snakemake's reasons, and ours for them; {} takes the files that it names.
_REASONS = {
    "Forced execution": "it is forced",
    "Incomplete output files": "its last run was cut short",
    "Updated input files": "the content of {} changed",
    "Set of input files has changed": "it reads other files than last time",
    "Code has changed": "its rule changed",
    _MISSING: "{} is missing",
    "Input files updated by another job": "{} will be made anew",
}
_MAX_NAMED = 3


def _some(names: Sequence[str], most: int = _MAX_NAMED) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def _setting(key: str, old: Any, new: Any) -> str:
    before, after = (json.dumps(value, ensure_ascii=False) for value in (old, new))
    return f"{key} changed" + (f" from {before} to {after}" if len(before + after) < 80 else "")


def _code(part: str) -> str:
    if part.startswith("boolchaos._native."):
        return f"the Rust of {part.rpartition('.')[2]}"
    return part.replace(".", "/") + ".py" if part.startswith("boolchaos.") else part


def explain(reason: str, command: str) -> str:
    """Turn Snakemake's `reason` for running `command` into a sentence."""
    log, settings, code = parse_command(command)
    try:
        last = JobRecord.read(record_path(log))
    except (OSError, InputError):
        return "no finished run of it is on record"
    causes = []
    if changed := [_setting(*change) for change in changes(last.settings, settings)]:
        causes.append(_some(changed))
    if edited := [_code(part) for part, _, _ in changes(last.code, code)]:
        causes.append(f"its code changed ({_some(edited)})")
    for theirs, ours in _REASONS.items():
        if found := re.search(rf"{theirs}(?:: ([^;]*))?", reason, re.IGNORECASE):
            if theirs == _MISSING and causes:
                continue  # a temporary file, which is always missing
            causes.append(ours.format(_some(sorted((found[1] or "").split(", ")), most=1)))
    return "; ".join(causes) or "its settings or code are not those of its last run"
