"""Reruns a job whose last run cannot be vouched for.

Snakemake trusts the outputs of a job that it has no metadata of, whatever the settings now are,
and passes over a missing output while the files made from it exist. Either would let the report
and the archive present old results under new settings. It has no option for this, hence the patch.
"""

from pathlib import Path
from typing import Any

from snakemake.io import is_flagged
from snakemake.persistence import ParamsChange, PersistenceBase

from boolchaos.provenance import record_path

_has_metadata = PersistenceBase.has_metadata
_params_changed = PersistenceBase.params_changed


def _changed(persistence: Any, job: Any, file: Any = None) -> Any:
    kept = [Path(output) for output in job.output if not is_flagged(output, "temp")]
    kept += [record_path(Path(log)) for log in job.log]
    if _has_metadata(persistence, job) and all(path.exists() for path in kept):
        return _params_changed(persistence, job, file)
    return ParamsChange(only_old={"no whole run on record"}, files=set(job.output))


def rerun_unproven_jobs() -> None:
    """Count a job's params as changed if its metadata, its record or an output is gone."""
    PersistenceBase.has_metadata = lambda *_: True
    PersistenceBase.params_changed = _changed
