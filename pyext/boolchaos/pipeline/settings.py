"""The config as the Snakefile gets it, whether `boolchaos run` or `snakemake` started the run."""

import sys
from pathlib import Path
from typing import Any

from boolchaos.config import Config
from boolchaos.config.checks import check_feasible
from boolchaos.config.load import file_layer, resolve
from boolchaos.errors import BoolchaosError, describe


def workflow_config(workflow: Any) -> Config:
    """What the launcher resolved, or else ./config.yaml under Snakemake's `--configfile`s."""
    given = {key: value for key, value in workflow.config.items() if key != "replay"}
    try:
        if "resolved" in given:
            return resolve([("boolchaos run", given.pop("resolved")), ("--config", given)])
        # Snakemake has read these files too, but by YAML 1.1 and blind to repeated keys.
        files = [*Path().glob("config.yaml"), *map(Path, workflow.config_settings.configfiles)]
        config = resolve([*map(file_layer, files), ("--config", workflow.config_settings.config)])
        check_feasible(config, workflow.dag_settings.targets if workflow.dag_settings else ())
    except (BoolchaosError, OSError) as error:
        sys.exit(f"error: {describe(error)}")
    return config
