"""Read an archive, zipped or unzipped, and check its files against the manifest.

An archive may come from anyone, so a name from its manifest is never used as a path.
"""

import hashlib
import lzma
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from boolchaos.archive.manifest import CRATE, MANIFEST, MANIFEST_CHECKSUM, Manifest, checksum_line
from boolchaos.core.progress import track
from boolchaos.core.provenance import JobRecord
from boolchaos.errors import InputError

# zipfile raises any of these for a file that is damaged, encrypted or packed in an unusual way.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    RuntimeError,
    ValueError,
    OSError,
)
_MAX_READ_BYTES = 1 << 28
_JOB_RECORD = re.compile(r"results/logs/([^/]+)\.json")
# File managers add these to an unzipped archive, and so does building its source.
_BY_PRODUCTS = re.compile(r"source/target/.*|(.*/)?(\.DS_Store|Thumbs\.db|__pycache__/.*)")


@dataclass(frozen=True)
class Archive:
    """An open archive. `names` counts how often each file occurs, as a zip file can repeat one."""

    path: Path
    names: Counter[str]
    open: Callable[[str], IO[bytes]]

    def read(self, name: str) -> bytes:
        """Return the content of a file that is small enough to hold in memory."""
        if name not in self.names:
            raise InputError(f"{self.path}: {name} is missing")
        try:
            with self.open(name) as file:
                content = file.read(_MAX_READ_BYTES + 1)
        except _DAMAGE as error:
            raise InputError(f"{self.path}: {name} is damaged ({error})") from None
        if len(content) > _MAX_READ_BYTES:
            raise InputError(f"{self.path}: {name} is too large to read")
        return content

    def sha256(self, name: str) -> str | None:
        """Return a file's checksum, or None if the file cannot be read."""
        digest = hashlib.sha256()
        try:
            with self.open(name) as file:
                while block := file.read(1 << 20):
                    digest.update(block)
        except _DAMAGE:
            return None
        return digest.hexdigest()

    def manifest(self) -> Manifest:
        """Read the manifest."""
        return Manifest.from_json(self.read(MANIFEST), f"{self.path}: {MANIFEST}")

    def job_records(self, manifest: Manifest) -> dict[str, JobRecord]:
        """Read the record of each job, by the job's name."""
        return {
            match[1]: JobRecord.from_json(self.read(name), f"{self.path}: {name}")
            for name in manifest.files
            if (match := _JOB_RECORD.fullmatch(name))
        }


def is_unzipped_archive(folder: Path) -> bool:
    """Return whether a folder is an unzipped archive, and not a working folder."""
    return any((folder / name).is_file() for name in (MANIFEST_CHECKSUM, CRATE))


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    """Open a zip file, or a folder into which one was unzipped."""
    if path.is_dir():
        if not is_unzipped_archive(path):
            raise InputError(
                f"{path}: not an unzipped archive, as it has no {CRATE}; "
                "the archive of a working folder is its results/archive.zip"
            )
        names = [file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file()]
        kept = Counter(name for name in names if not _BY_PRODUCTS.fullmatch(name))
        yield Archive(path, kept, lambda name: (path / name).open("rb"))
        return
    try:
        zipped = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(f"{path}: not a zip file, or cut short ({error})") from None
    with zipped:
        names = [info.filename for info in zipped.infolist() if not info.is_dir()]
        yield Archive(path, Counter(names), zipped.open)


def find_altered_files(archive: Archive, manifest: Manifest) -> list[str]:
    """Return a line for each file that is altered, missing, repeated or not in the manifest."""
    listed = {MANIFEST, MANIFEST_CHECKSUM, *manifest.files}
    faults = [f"repeated: {name}" for name, count in archive.names.items() if count > 1]
    faults += [f"not listed: {name}" for name in archive.names.keys() - listed]
    if MANIFEST_CHECKSUM not in archive.names:
        faults.append(f"missing: {MANIFEST_CHECKSUM}")
    elif archive.read(MANIFEST_CHECKSUM) != checksum_line(archive.read(MANIFEST)):
        faults.append(f"altered: {MANIFEST} (or {MANIFEST_CHECKSUM})")
    for name, digest in track(manifest.files.items(), "files checked"):
        if name not in archive.names:
            faults.append(f"missing: {name}")
        elif archive.sha256(name) != digest:
            faults.append(f"altered: {name}")
    return sorted(faults)
