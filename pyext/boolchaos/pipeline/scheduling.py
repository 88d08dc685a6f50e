"""Removes two costs from Snakemake's scheduler, which delay the start of every job."""

from pathlib import Path
from typing import Any

from snakemake.io import _IOFile

_DEFAULT_RATE = (100, 1)  # jobs, seconds

_compute_checksum = _IOFile.checksum
_checksums: dict[tuple[Any, ...], str | None] = {}


async def _checksum(file: Any, *args: Any, **kwargs: Any) -> str | None:
    """Read an unchanged file once per run. Snakemake would read each input once per output."""
    try:
        status = Path(file.file).stat()
    except OSError:
        return await _compute_checksum(file, *args, **kwargs)  # type: ignore[no-any-return]
    version = (status.st_dev, status.st_ino, status.st_size, status.st_ctime_ns)
    key = (str(file), version, args, *kwargs.items())
    if key not in _checksums:
        _checksums[key] = await _compute_checksum(file, *args, **kwargs)
    return _checksums[key]


def streamline(workflow: Any) -> None:
    """Apply both changes to a run that is about to start."""
    _IOFile.checksum = _checksum
    # A rate limit protects a cluster's scheduler. It also makes Snakemake's own loop run once per
    # second for every job so far, so a local run drops it, unless the user has chosen one.
    settings = workflow.scheduling_settings
    rate = settings.max_jobs_per_timespan
    if workflow.local_exec and rate and (rate.max_jobs, rate.timespan) == _DEFAULT_RATE:
        settings.max_jobs_per_timespan = None
