"""What each job leaves beside its log: how its outputs were made."""

from pathlib import Path
from typing import Any

from boolchaos.storage import Record, sha256


class JobRecord(Record):
    """One finished job. `inputs` and `outputs` map each path to its SHA-256."""

    rule: str
    settings: dict[str, Any]
    code: dict[str, str]
    inputs: dict[str, str]
    outputs: dict[str, str]
    finished: str
    seconds: float
    peak_memory_mb: float
    threads: int
    warnings: tuple[str, ...]


def record_path(log: Path) -> Path:
    """Where the record of the job with this log is."""
    return log.with_suffix(".json")


def checksums(named: dict[str, str | list[str]]) -> dict[str, str]:
    """The SHA-256 of each file that a rule names, and of each file in a folder that it names."""
    paths = [Path(p) for one in named.values() for p in ([one] if isinstance(one, str) else one)]
    files = [f for path in paths for f in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return {file.as_posix(): sha256(file) for file in files if file.is_file()}
