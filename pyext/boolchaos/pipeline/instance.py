"""One instance of the workflow: its config and its working folder.

The Snakefile is either the main workflow, which works in the current folder, or a module of another
Snakefile, which works in the module's `prefix:`. Jobs change into the working folder, so stages and
job records never see the prefix.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake.io import is_flagged, local
from snakemake.path_modifier import PATH_MODIFIER_FLAG

from boolchaos.config import Config
from boolchaos.config.checks import check_shards
from boolchaos.config.load import (
    RESOLVED,
    Layer,
    Origin,
    file_layer,
    origin_of,
    preset_layer,
    resolve,
)
from boolchaos.core.storage import temporary_folders
from boolchaos.errors import BoolchaosError, InputError, describe
from boolchaos.pipeline.call import STAGE


@contextmanager
def plain_errors() -> Iterator[None]:
    """Inside Snakemake, end the run on a user's mistake with its message and no traceback."""
    try:
        yield
    except (BoolchaosError, OSError) as error:
        sys.exit(f"error: {describe(error)}")


@contextmanager
def inside(folder: Path) -> Iterator[None]:
    """Change into a working folder. One that does not exist yet is created only for this block."""
    with temporary_folders(folder), chdir(folder):
        yield


@dataclass(frozen=True)
class Instance:
    """The config of one use of the Snakefile, and the prefix that Snakemake adds to its paths."""

    config: Config
    prefix: str = ""
    is_module: bool = False
    origin: Origin = Origin()  # noqa: RUF009 (it is immutable)

    @property
    def folder(self) -> Path:
        """The working folder, as seen from the folder in which Snakemake runs."""
        return Path(self.prefix)

    @contextmanager
    def working_folder(self) -> Iterator[None]:
        """Let the top level of a .smk file read the user's files.

        An input function must use `locate` instead, since it may be called while jobs are starting.
        """
        with plain_errors(), inside(self.folder):
            yield

    def locate(self, path: str | Path) -> Path:
        """Convert a path from the working folder to one from the folder where Snakemake runs."""
        # The working folder may not exist yet, and "missing/../data" cannot be opened.
        return Path(os.path.normpath(self.folder / path) if self.prefix else path)

    def user_file(self, path: str | Path) -> Any:
        """Return a user's file as a rule's input, given its path from the working folder."""
        if self.prefix and str(path).startswith(".."):
            # Snakemake would not add the prefix to such a path.
            return local(str(self.locate(path)))
        return str(path)

    def without_prefix(self, path: str) -> str:
        """Return a plain path from the working folder, also for one from `rules.NAME.output`."""
        has_prefix = is_flagged(path, PATH_MODIFIER_FLAG)
        return str(path).removeprefix(self.prefix if has_prefix else "")


def instance_of(job: Any) -> Instance | None:
    """Return the instance of a job that calls a stage. Other jobs may belong to the user."""
    return job.rule.module_globals["INSTANCE"] if job.rule.shellcmd == STAGE else None


def resolved_config(config: Config, origin: Origin) -> dict[str, Any]:
    """Return the Snakemake config with which the Snakefile uses `config` as it is."""
    return {"resolved": config.model_dump(mode="json"), "origin": origin.model_dump(mode="json")}


def _prefix(workflow: Any) -> str:
    paths = workflow.modifier.path_modifier
    prefix: str = paths.replace_prefix("results/", "output").removesuffix("results/")
    if paths.replace_prefix("captures/", "output") != f"{prefix}captures/":
        raise InputError("the boolchaos module takes `prefix:`, but not `replace_prefix:`")
    if "{" in prefix or "}" in prefix:
        raise InputError(f"prefix {prefix}: wildcards are not allowed; use one module per folder")
    return prefix


def _module_layers(given: dict[str, Any], origin: str) -> list[Layer]:
    names = given.pop("presets", [])
    return [*map(preset_layer, names if isinstance(names, list) else [names]), (origin, given)]


def _layers(workflow: Any) -> list[Layer]:
    given = {key: value for key, value in workflow.config.items() if key != "replay"}
    if "resolved" in given:
        given.pop("origin", None)
        return [(RESOLVED, given.pop("resolved")), ("--config", given)]
    if not workflow.modifier.is_main_snakefile():
        return _module_layers(given, f"the config of module {workflow.modifier.namespace}")
    # Snakemake has read these files too, but as YAML 1.1 and without noticing repeated keys.
    files = [*Path().glob("config.yaml"), *map(Path, workflow.config_settings.configfiles)]
    return [*map(file_layer, files), ("--config", workflow.config_settings.config)]


@plain_errors()
def load_instance(workflow: Any) -> Instance:
    """Return the instance that Snakemake is parsing.

    A module gets its settings from its `config:`. The main workflow gets them from `boolchaos run`,
    or else from ./config.yaml and Snakemake's `--configfile` and `--config`.
    """
    prefix = _prefix(workflow)
    layers = _layers(workflow)
    with inside(Path(prefix)):
        config = resolve(layers)
    check_shards(config)
    given = workflow.config.get("origin") if "resolved" in workflow.config else None
    origin = origin_of(config, layers) if given is None else Origin.model_validate(given)
    return Instance(config, prefix, not workflow.modifier.is_main_snakefile(), origin)
