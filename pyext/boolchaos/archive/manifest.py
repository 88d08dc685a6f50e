"""The archive's table of contents, which `boolchaos verify` checks it against."""

from pydantic import BaseModel

from boolchaos.source import Source
from boolchaos.storage import Record

MANIFEST = "manifest.json"
CONFIG = "config.yaml"
CRATE = "ro-crate-metadata.json"


class Output(BaseModel, frozen=True):
    """How a result was made. `inputs` map each path to its SHA-256."""

    sha256: str
    rule: str
    settings: dict[str, object]
    inputs: dict[str, str]


class RawFile(BaseModel, frozen=True):
    """A file of waveforms. `member` is its name in the archive, if it went in whole."""

    sha256: str
    member: str | None


class Manifest(Record):
    """`files` has the SHA-256 of every other member; `outputs` and `raw` go by their run's path."""

    source: Source
    versions: dict[str, str]
    files: dict[str, str]
    outputs: dict[str, Output]
    raw: dict[str, RawFile]
