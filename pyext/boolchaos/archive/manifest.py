"""The archive's table of contents, which `boolchaos verify` checks it against."""

from pydantic import BaseModel

from boolchaos.source import Source
from boolchaos.storage import Record

MANIFEST = "manifest.json"
CONFIG = "config.yaml"
BOARD = "source/board.toml"
CRATE = "ro-crate-metadata.json"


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
