"""Writes the archive."""

import hashlib
import logging
import shutil
import zipfile
from collections.abc import Mapping
from pathlib import Path

from boolchaos.archive.crate import describe_crate
from boolchaos.archive.manifest import CRATE, MANIFEST, SEAL, Manifest, Output, seal_of
from boolchaos.archive.settings import ArchiveSettings
from boolchaos.core.progress import track
from boolchaos.core.provenance import JobRecord
from boolchaos.core.source import Source
from boolchaos.core.storage import atomic, sha256
from boolchaos.errors import BoolchaosError

# Packed already, or noise that would not shrink.
_STORED = {".npy", ".npz", ".parquet", ".pdf", ".png"}

_log = logging.getLogger(__name__)


def _outputs(jobs: Mapping[str, JobRecord], files: Mapping[str, str]) -> dict[str, Output]:
    outputs = {}
    for job in jobs.values():
        for path, digest in job.outputs.items():
            if files.get(path, digest) != digest:
                _log.warning("%s was altered after rule %s wrote it", path, job.rule)
            outputs[path] = Output(
                sha256=digest, rule=job.rule, settings=job.settings, inputs=job.inputs
            )
    return dict(sorted(outputs.items()))


def _check_room(path: Path, members: Mapping[str, Path | bytes]) -> None:
    needed = sum(m.stat().st_size if isinstance(m, Path) else len(m) for m in members.values())
    free = shutil.disk_usage(path.parent).free
    if needed > free:
        raise BoolchaosError(
            f"{path}: needs {needed / 1e9:.2f} GB, and {free / 1e9:.2f} GB is free"
        )


def pack(
    path: Path,
    members: Mapping[str, Path | bytes],
    *,
    raw: Mapping[str, str],
    jobs: Mapping[str, JobRecord],
    source: Source,
    versions: dict[str, str],
    settings: ArchiveSettings,
) -> None:
    """Write `members` (files or contents, by name) with their manifest and RO-Crate metadata."""
    _check_room(path, members)
    files = {
        name: sha256(member) if isinstance(member, Path) else hashlib.sha256(member).hexdigest()
        for name, member in sorted(members.items())
    }
    for origin, digest in raw.items():
        if files.get(origin, digest) != digest:
            raise BoolchaosError(
                f"{origin}: no longer the file that was analysed (SHA-256 differs)"
            )
    manifest = Manifest(
        source=source, versions=versions, files=files, outputs=_outputs(jobs, files), raw=dict(raw)
    )
    crate = describe_crate(manifest, jobs, settings)
    listed = files | {CRATE: hashlib.sha256(crate).hexdigest()}
    contents = manifest.model_copy(update={"files": listed}).to_json().encode()

    everything: dict[str, Path | bytes] = {CRATE: crate, MANIFEST: contents}
    everything |= {SEAL: seal_of(contents), **dict(sorted(members.items()))}
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w", strict_timestamps=False) as archive:
        for name, member in track(everything.items(), "files archived"):
            method = zipfile.ZIP_STORED if Path(name).suffix in _STORED else zipfile.ZIP_DEFLATED
            if isinstance(member, Path):
                archive.write(member, name, method)
            else:
                archive.writestr(name, member, method)
