"""The jobs that a run is about to start, in a form that does not depend on Snakemake."""

from dataclasses import dataclass, field
from typing import Any

from boolchaos.core.provenance import JobRecord


@dataclass(frozen=True)
class PlannedJob:
    """A job that is about to run.

    `name` is that of its log and record, such as `pulses.bandit.1`. `last` is the record of its
    previous run, if there was one. A capture job `restores` waveforms if it runs only because they
    are gone, and it `drops` them if this run will delete them again.
    """

    name: str
    stage: str
    wildcards: dict[str, str] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    code: dict[str, str] = field(default_factory=dict)
    last: JobRecord | None = None
    id: int = 0
    threads: int = 1
    is_local: bool = True
    restores: bool = False
    drops: bool = False
