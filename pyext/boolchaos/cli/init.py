"""`boolchaos init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from boolchaos.cli.options import Assignments, Presets
from boolchaos.core.paths import ASSETS
from boolchaos.core.storage import write_text
from boolchaos.errors import InputError


def _config_text(directory: Path, presets: list[str], assignments: list[str]) -> str:
    """Return the shipped config.yaml, with these presets and settings written into it."""
    from boolchaos.config import Config, yaml
    from boolchaos.config.load import layers_of, resolve, shipped_arms

    layers = layers_of(None, presets, assignments)
    chosen = resolve(layers, directory).model_dump(mode="json")
    # The list is written unshortened, so that it still follows the lattice when that is edited.
    if arms := shipped_arms(layers):
        chosen["bandit"]["arms"] = list(arms)
    for lattice in (chosen["lattice"], chosen["pairs"]["lattice"], chosen["array"]["lattice"]):
        lattice.pop("checksum", None)  # It is computed from an edge list, and is not a setting.
    text = (ASSETS / "config.yaml").read_text(encoding="utf-8")
    return yaml.with_values(text, Config().model_dump(mode="json"), chosen)


def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", file_okay=False)] = Path(),
    preset: Presets = None,
    assignments: Assignments = None,
) -> None:
    """Write a commented config.yaml to edit, with any presets and settings applied."""
    path = directory / "config.yaml"
    if path.exists():
        raise InputError(f"{path} already exists, and was not changed")
    write_text(path, _config_text(directory, preset or [], assignments or []))
    print(f"Wrote {path}. Edit it, then: boolchaos run -d {shlex.quote(str(directory))}")
