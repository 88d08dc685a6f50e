"""What each job leaves beside its log: how its outputs were made."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from boolchaos.core.storage import Record, sha256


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
    return {file.as_posix(): sha256(file) for file in _files(paths)}


def lineage(outputs: Iterable[Path], logs: Path) -> dict[str, JobRecord]:
    """The jobs behind `outputs`, by name. Records that earlier configs left in `logs` are not."""
    records = {path.stem: JobRecord.read(path) for path in logs.glob("*.json")}
    oldest_first = sorted(records, key=lambda name: records[name].finished)
    maker = {path: name for name in oldest_first for path in records[name].outputs}
    found: dict[str, JobRecord] = {}
    pending = [file.as_posix() for file in _files(outputs)]
    while pending:
        name = maker.get(pending.pop())
        if name is not None and name not in found:
            found[name] = records[name]
            pending += found[name].inputs
    return dict(sorted(found.items()))


def _files(paths: Iterable[Path]) -> list[Path]:
    found = [f for path in paths for f in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return [file for file in found if file.is_file()]
