"""Atomic writes, checksums and versioned JSON records."""

import hashlib
import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from boolchaos.errors import InputError


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix; it becomes `path` if the block ends well."""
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


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text with LF line ends, atomically."""
    with atomic(path) as scratch:
        scratch.write_bytes(text.encode())


def sha256(path: Path) -> str:
    """The file's SHA-256, in hex."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Record(BaseModel):
    """A JSON file of ours. `VERSION` rises when older releases could no longer read it."""

    VERSION: ClassVar[int] = 1
    model_config = ConfigDict(frozen=True)

    def to_json(self) -> str:
        """The file's text."""
        fields = {"version": self.VERSION, **self.model_dump(mode="json")}
        return json.dumps(fields, ensure_ascii=False, indent=1) + "\n"

    def write(self, path: Path) -> None:
        """Store the record atomically."""
        write_text(path, self.to_json())

    @classmethod
    def from_json(cls, text: bytes, origin: str | Path) -> Self:
        """Parse a stored record; `origin` names it in errors."""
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
