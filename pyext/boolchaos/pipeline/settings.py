"""The config as the Snakefile gets it, whether `boolchaos run` or `snakemake` started the run."""

import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

from boolchaos.config import Config
from boolchaos.config.checks import check_feasible
from boolchaos.config.load import file_layer, resolve
from boolchaos.errors import BoolchaosError, describe


def workflow_config(given: dict[str, Any], targets: Collection[str]) -> Config:
    """What the launcher resolved, or else ./config.yaml, under Snakemake's own `--config`."""
    overrides = dict(given)
    path = Path(overrides.pop("resolved", "config.yaml"))
    try:
        layers = [file_layer(path)] if path.exists() else []
        config = resolve([*layers, ("snakemake --config", overrides)])
        if "resolved" not in given:
            check_feasible(config, targets)
    except (BoolchaosError, OSError) as error:
        sys.exit(f"error: {describe(error)}")
    return config
