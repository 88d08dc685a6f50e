"""Atomic writes, checksums and versioned JSON records."""

import hashlib
import json
import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import PydanticSerializationError, to_json

from boolchaos.errors import InputError


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path with the same suffix. It replaces `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".part-{secrets.token_hex(4)}-{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.filename in (None, os.fspath(scratch)):
            error.filename = os.fspath(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def temporary_folders(path: Path) -> Iterator[None]:
    """Create a folder and its parents. Afterwards, remove those that are new and still empty."""
    new = [folder for folder in (path, *path.parents) if not folder.exists()]
    path.mkdir(parents=True, exist_ok=True)
    try:
        yield
    finally:
        for folder in new:
            with suppress(OSError):
                folder.rmdir()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text with LF line ends, atomically."""
    with atomic(path) as scratch:
        scratch.write_bytes(text.encode())


def sha256(path: Path) -> str:
    """Return the file's SHA-256 in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def sha256_of_each(paths: Iterable[str]) -> dict[str, str]:
    """Return the SHA-256 of each file by its path, hashing a few files at a time."""
    names = list(paths)
    with ThreadPoolExecutor(max_workers=4) as pool:
        return dict(zip(names, pool.map(sha256, map(Path, names)), strict=True))


def json_text(fields: Mapping[str, Any]) -> str:
    """Return indented JSON, which the json module would write several times as slowly."""
    try:
        return to_json(fields, indent=1).decode() + "\n"
    except PydanticSerializationError:  # a file name that is not valid UTF-8
        return json.dumps(fields, indent=1) + "\n"


class Record(BaseModel):
    """A JSON file that boolchaos writes. Raise `VERSION` if older releases cannot read it."""

    VERSION: ClassVar[int] = 1
    model_config = ConfigDict(frozen=True)

    def to_json(self) -> str:
        """Return the file's text."""
        fields = {"version": self.VERSION, **self.model_dump(mode="json")}
        return json_text(fields)

    def write(self, path: Path) -> None:
        """Store the record atomically."""
        write_text(path, self.to_json())

    @classmethod
    def from_json(cls, text: bytes, origin: str | Path) -> Self:
        """Parse a stored record. Error messages name it by `origin`."""
        try:
            fields = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{origin}: damaged, not JSON ({error})") from None
        version = fields.pop("version", None) if isinstance(fields, dict) else None
        if not isinstance(version, int):
            raise InputError(f"{origin}: damaged, it has no format version")
        if version > cls.VERSION:
            raise InputError(
                f"{origin}: format version {version} is newer than this release reads "
                f"({cls.VERSION}); upgrade boolchaos"
            )
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            first = error.errors()[0]
            key = ".".join(map(str, first["loc"]))
            raise InputError(f"{origin}: damaged at '{key}': {first['msg']}") from None

    @classmethod
    def read(cls, path: Path) -> Self:
        """Load a stored record."""
        return cls.from_json(path.read_bytes(), path)
