"""The options that choose a working folder and a config, shared by the subcommands."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from boolchaos.config import Config

Directory = Annotated[
    Path,
    typer.Option("-d", "--directory", metavar="DIR", file_okay=False, help="The working folder."),
]
ConfigFile = Annotated[
    Path | None,
    typer.Option("--config", metavar="FILE", help="Read this instead of DIR/config.yaml."),
]
Presets = Annotated[
    list[str] | None,
    typer.Option("--preset", metavar="NAME", help="Apply a preset: quick, lab or scale."),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change one setting, such as bandit.runs=50."),
]


def chosen_config(
    directory: Path, file: Path | None, presets: list[str] | None, assignments: list[str] | None
) -> "Config":
    """Return the config that these options describe."""
    from boolchaos.config import load_config

    if file is None and (directory / "config.yaml").exists():
        file = directory / "config.yaml"
    return load_config(file, presets or (), assignments or (), directory)
