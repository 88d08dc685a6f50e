"""Write the archive."""

import hashlib
import io
import shutil
import time
import zipfile
from collections.abc import Mapping
from pathlib import Path

from boolchaos.archive.crate import describe_crate
from boolchaos.archive.manifest import (
    CRATE,
    MANIFEST,
    MANIFEST_CHECKSUM,
    Checked,
    Manifest,
    Output,
    checksum_line,
)
from boolchaos.archive.settings import ArchiveSettings
from boolchaos.core.progress import track
from boolchaos.core.provenance import JobRecord
from boolchaos.core.source import Source
from boolchaos.core.storage import atomic
from boolchaos.errors import BoolchaosError

Members = Mapping[str, Path | bytes]
"""The files of an archive by name, each as a path or as its content."""

# These files are compressed already, or hold noise that would not shrink.
_UNCOMPRESSED = {".npy", ".npz", ".parquet", ".pdf", ".png"}
# The whole run waits for this job, and higher levels take several times as long for little gain.
_COMPRESSION_LEVEL = 1


def _outputs(jobs: Mapping[str, JobRecord]) -> dict[str, Output]:
    outputs = {
        path: Output(sha256=digest, rule=job.rule, settings=job.settings, inputs=job.inputs)
        for job in jobs.values()
        for path, digest in job.outputs.items()
    }
    return dict(sorted(outputs.items()))


def _check_free_space(path: Path, needed: int) -> None:
    free = shutil.disk_usage(path.parent).free
    if needed > free:
        raise BoolchaosError(
            f"the archive needs {needed / 1e9:.2f} GB, but only {free / 1e9:.2f} GB is free "
            f"in {path.parent.resolve()}"
        )


def _add(archive: zipfile.ZipFile, name: str, member: Path | bytes) -> str:
    """Add a file and return its SHA-256. It is read only once, as waveforms can take gigabytes."""
    if isinstance(member, Path):
        entry = zipfile.ZipInfo.from_file(member, name, strict_timestamps=False)
    else:
        entry = zipfile.ZipInfo(name, time.localtime()[:6])
        entry.external_attr = 0o100644 << 16  # by default, only the owner could read it
    if Path(name).suffix not in _UNCOMPRESSED:
        content = member.read_bytes() if isinstance(member, Path) else member
        archive.writestr(entry, content, zipfile.ZIP_DEFLATED, _COMPRESSION_LEVEL)
        return hashlib.sha256(content).hexdigest()
    digest = hashlib.sha256()
    file = member.open("rb") if isinstance(member, Path) else io.BytesIO(member)
    with file, archive.open(entry, "w") as copy:
        while block := file.read(1 << 20):
            digest.update(block)
            copy.write(block)
    return digest.hexdigest()


def pack(
    path: Path,
    members: Members,
    *,
    required: Mapping[str, str],
    raw: Mapping[str, str],
    jobs: Mapping[str, JobRecord],
    checked: Checked,
    source: Source,
    versions: dict[str, str],
    settings: ArchiveSettings,
) -> None:
    """Write `members` into a zip file, with their manifest and RO-Crate metadata.

    A member that is in `required` must have the checksum given there.
    """
    sizes = {n: m.stat().st_size if isinstance(m, Path) else len(m) for n, m in members.items()}
    _check_free_space(path, sum(sizes.values()))
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        files = {}
        for name, member in track(sorted(members.items()), "files archived"):
            files[name] = _add(archive, name, member)
            if required.get(name, files[name]) != files[name]:
                raise BoolchaosError(
                    f"{member if isinstance(member, Path) else name}: this file has changed "
                    "since the run used it, so it cannot be archived"
                )
        manifest = Manifest(
            source=source,
            versions=versions,
            files=files,
            outputs=_outputs(jobs),
            raw=dict(raw),
            checked=checked,
        )
        files[CRATE] = _add(archive, CRATE, describe_crate(manifest, sizes, jobs, settings))
        contents = manifest.model_copy(update={"files": files}).to_json().encode()
        _add(archive, MANIFEST, contents)
        _add(archive, MANIFEST_CHECKSUM, checksum_line(contents))
