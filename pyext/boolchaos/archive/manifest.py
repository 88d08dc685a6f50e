"""The archive's table of contents, which `boolchaos verify` checks it against."""

import hashlib

from pydantic import BaseModel

from boolchaos.core.source import Source
from boolchaos.core.storage import Record

MANIFEST = "manifest.json"
SEAL = "manifest.sha256"
CONFIG = "config.yaml"
BOARD = "source/board.toml"
CRATE = "ro-crate-metadata.json"


def seal_of(manifest: bytes) -> bytes:
    """The manifest cannot hold its own checksum, so `SEAL` does, as sha256sum writes it."""
    return f"{hashlib.sha256(manifest).hexdigest()}  {MANIFEST}\n".encode()


class Output(BaseModel, frozen=True):
    """How a result was made. `inputs` map each path to its SHA-256."""

    sha256: str
    rule: str
    settings: dict[str, object]
    inputs: dict[str, str]


class Manifest(Record):
    """`files` has the SHA-256 of every other member, and `raw` of every waveform, member or not."""

    source: Source
    versions: dict[str, str]
    files: dict[str, str]
    outputs: dict[str, Output]
    raw: dict[str, str]
