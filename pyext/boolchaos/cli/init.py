"""`boolchaos init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from boolchaos.core.paths import ASSETS
from boolchaos.core.storage import write_text
from boolchaos.errors import InputError


def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", file_okay=False)] = Path(),
) -> None:
    """Write a commented config.yaml to edit."""
    path = directory / "config.yaml"
    if path.exists():
        raise InputError(f"{path} exists already; it was left as it is")
    write_text(path, (ASSETS / "config.yaml").read_text(encoding="utf-8"))
    print(f"Wrote {path}. Edit it, then: boolchaos run -d {shlex.quote(str(directory))}")
