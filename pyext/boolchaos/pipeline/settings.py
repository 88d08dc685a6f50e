"""The config as the Snakefile gets it, whether `boolchaos run` or `snakemake` started the run."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from boolchaos.config import Config
from boolchaos.config.load import file_layer, resolve
from boolchaos.errors import BoolchaosError, describe


@contextmanager
def plain_errors() -> Iterator[None]:
    """In a rule file, end the run on a user's mistake with its message and no traceback."""
    try:
        yield
    except (BoolchaosError, OSError) as error:
        sys.exit(f"error: {describe(error)}")


@plain_errors()
def refuse_untracked_results() -> None:
    """Without its metadata, Snakemake would pass old results for those of any new settings."""
    if any(Path("results/logs").glob("*.json")) and not any(Path(".snakemake").glob("metadata*")):
        raise BoolchaosError(
            ".snakemake/ is gone, and with it what tells whether results/ is up to date. "
            "Delete or rename results/ and run again; captures/ is reused"
        )


@plain_errors()
def workflow_config(workflow: Any) -> Config:
    """What the launcher resolved, or else ./config.yaml under Snakemake's `--configfile`s."""
    given = {key: value for key, value in workflow.config.items() if key != "replay"}
    if "resolved" in given:
        return resolve([("boolchaos run", given.pop("resolved")), ("--config", given)])
    # Snakemake has read these files too, but by YAML 1.1 and blind to repeated keys.
    files = [*Path().glob("config.yaml"), *map(Path, workflow.config_settings.configfiles)]
    return resolve([*map(file_layer, files), ("--config", workflow.config_settings.config)])
