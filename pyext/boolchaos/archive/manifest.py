"""The archive's table of contents, which `boolchaos verify` checks it against."""

import hashlib
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_json

from boolchaos.core.provenance import ExpectedJob
from boolchaos.core.source import Source
from boolchaos.core.storage import Record

MANIFEST = "manifest.json"
MANIFEST_CHECKSUM = "manifest.sha256"
CONFIG = "config.yaml"
CRATE = "ro-crate-metadata.json"
README = "README.md"

# The config keys that may name a file of the user's, and the name of that file in the archive.
USER_FILES = {
    "fpga.board": "source/board.toml",
    "lattice.file": "source/network.csv",
    "pairs.lattice.file": "source/network-pairs.csv",
    "array.lattice.file": "source/network-array.csv",
}

# These are large and quick to recompute, so they are archived only together with the waveforms.
LARGE_INTERMEDIATES = ("results/pulses/", "results/twin/")


def checksum_line(manifest: bytes) -> bytes:
    """Return the content of `MANIFEST_CHECKSUM`, in the format of sha256sum."""
    return f"{hashlib.sha256(manifest).hexdigest()}  {MANIFEST}\n".encode()


class Output(BaseModel, frozen=True):
    """How a result was made. `inputs` maps each path to its SHA-256."""

    sha256: str
    rule: str
    settings: dict[str, object]
    inputs: dict[str, str]


class Checked(BaseModel, frozen=True):
    """What the job records were checked against when the archive was written.

    `jobs` is what the workflow makes of `config`. It is stored so that `verify` can repeat the
    check without running archived code. `kernels` holds the digest of each compiled module.
    """

    config: dict[str, Any]
    jobs: dict[str, ExpectedJob]
    kernels: dict[str, str]


class Manifest(Record):
    """The manifest. Archives of version 0.1 have no `checked`.

    `files` has the SHA-256 of every other file in the archive, and `raw` that of every waveform,
    whether or not it is included.
    """

    source: Source
    versions: dict[str, str]
    files: dict[str, str]
    outputs: dict[str, Output]
    raw: dict[str, str]
    checked: Checked | None = None

    def to_json(self) -> str:
        """Return the file's text. The standard library is slow to indent a file of this size."""
        return to_json({"version": self.VERSION, **dict(self)}, indent=1).decode() + "\n"
