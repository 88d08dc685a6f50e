"""Opens an archive, which may come from anyone, and checks each member against the manifest."""

import hashlib
import lzma
import zipfile
import zlib
from collections import Counter
from pathlib import Path

from boolchaos.archive.manifest import MANIFEST, SEAL, Manifest, seal_of
from boolchaos.core.progress import track
from boolchaos.errors import InputError

# What zipfile raises for a damaged, encrypted or strangely packed member.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    RuntimeError,
    ValueError,
    OSError,
)
_LARGEST_READ = 1 << 28


def open_archive(path: Path) -> zipfile.ZipFile:
    """Open the zip file."""
    try:
        return zipfile.ZipFile(path)
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(f"{path}: not a zip file, or cut short ({error})") from None


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """A member that is small enough to hold in memory."""
    try:
        if archive.getinfo(name).file_size <= _LARGEST_READ:
            return archive.read(name)
        cause = "is too large to be ours"
    except KeyError:
        cause = "is missing"
    except _DAMAGE as error:
        cause = f"is damaged ({error})"
    raise InputError(f"{archive.filename}: {name} {cause}")


def read_manifest(archive: zipfile.ZipFile) -> Manifest:
    """The archive's manifest."""
    return Manifest.from_json(read_member(archive, MANIFEST), f"{archive.filename}: {MANIFEST}")


def _digest(archive: zipfile.ZipFile, name: str) -> str | None:
    digest = hashlib.sha256()
    try:
        with archive.open(name) as member:
            while block := member.read(1 << 20):
                digest.update(block)
    except _DAMAGE:
        return None
    return digest.hexdigest()


def find_faults(archive: zipfile.ZipFile, manifest: Manifest) -> list[str]:
    """A line for each member that is altered, missing, repeated or not in the manifest."""
    present = Counter(info.filename for info in archive.infolist() if not info.is_dir())
    faults = [f"repeated: {name}" for name, count in present.items() if count > 1]
    faults += [f"not listed: {name}" for name in present.keys() - {MANIFEST, SEAL, *manifest.files}]
    if SEAL not in present:
        faults.append(f"missing: {SEAL}")
    elif read_member(archive, SEAL) != seal_of(read_member(archive, MANIFEST)):
        faults.append(f"altered: {MANIFEST} (or {SEAL})")
    for name, digest in track(manifest.files.items(), "files checked"):
        made = manifest.outputs.get(name)
        if name not in present:
            faults.append(f"missing: {name}")
        elif _digest(archive, name) != digest:
            faults.append(f"altered: {name}")
        elif made is not None and made.sha256 != digest:
            faults.append(f"altered: {name} (before it was archived, after rule {made.rule})")
    return sorted(faults)
