"""The options that choose a working folder and a config, shared by the subcommands."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from boolchaos.errors import InputError

if TYPE_CHECKING:
    from boolchaos.config import Config
    from boolchaos.config.load import Layer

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
Cores = Annotated[
    str | None,
    typer.Option("--cores", "-c", metavar="N", help="Use at most N cores. The default is all."),
]
DryRun = Annotated[
    bool, typer.Option("-n", "--dry-run", help="Say what would run, why, and what it would cost.")
]


def chosen_layers(
    directory: Path, file: Path | None, presets: list[str] | None, assignments: list[str] | None
) -> "list[Layer]":
    """Return the layers of settings that these options name."""
    from boolchaos.config.load import layers_of

    if file is not None and "=" in str(file) and not file.exists():
        raise InputError(f"--config takes a file; to change a setting, write --set {file}")
    if file is None and (directory / "config.yaml").exists():
        file = directory / "config.yaml"
    return layers_of(file, presets or (), assignments or ())


def chosen_config(
    directory: Path, file: Path | None, presets: list[str] | None, assignments: list[str] | None
) -> "Config":
    """Return the config that these options describe."""
    from boolchaos.config.load import resolve

    return resolve(chosen_layers(directory, file, presets, assignments), directory)


def snakemake_flags(given: list[str], cores: str | None, dry_run: bool) -> list[str]:
    """Return the flags after `--`, followed by those that our own options stand for."""
    flags = list(given)
    if cores is not None:
        if cores != "all" and not (cores.isdecimal() and int(cores) > 0):
            raise InputError(f"--cores {cores}: give a whole number from 1, or all")
        flags.append(f"--cores={cores}")
    if dry_run:
        flags.append("--dry-run")
    return flags
