"""Start Snakemake on the workflow that ships in the package."""

import hashlib
import os
import sys
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import NoReturn

from snakemake.cli import main

from boolchaos.config import Config
from boolchaos.config.checks import check_feasible
from boolchaos.config.load import file_layer
from boolchaos.core.paths import WORKFLOW
from boolchaos.core.storage import write_text
from boolchaos.errors import InputError
from boolchaos.pipeline.instance import inside
from boolchaos.pipeline.module import SNAKEFILE
from boolchaos.pipeline.start import STATE, lock

TARGETS = ("hdl", "bitstream", "capture", "characterize", "bandit", "figures", "report", "archive")

_PROFILES = WORKFLOW / "profiles"
# With one of these flags, the user wants Snakemake's own output.
_OWN_OUTPUT = frozenset({"--logger", "--verbose", "-p", "--printshellcmds", "--lint", "--report"})


def _check_targets(targets: Sequence[str]) -> None:
    for target in targets:
        if target not in (*TARGETS, "all") and not target.startswith("results/"):
            nearest = get_close_matches(target, TARGETS, n=1, cutoff=0)[0]
            raise InputError(
                f"no target '{target}'; the nearest is '{nearest}' "
                f"(all, {', '.join(TARGETS)}, or a file under results/)"
            )


def _default_flags() -> Iterator[str]:
    """Yield the default profile as flags, so that Snakemake prints no message about it."""
    for name, value in file_layer(_PROFILES / "default" / "config.yaml")[1].items():
        yield f"--{name}" if value is True else f"--{name}={value}"


def snakemake_command(
    config: Config, directory: Path, targets: Sequence[str], flags: Sequence[str]
) -> list[str]:
    """Store the config in `directory`, and return the command that makes `targets` there."""
    text = config.model_dump_json()
    resolved = STATE / f"config-{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    write_text(directory / resolved, f'{{"resolved": {text}}}')
    return [
        *(sys.executable, "-P", "-m", "snakemake", *targets),
        *("--snakefile", SNAKEFILE),
        *("--workflow-profile", "none", *_default_flags()),
        *([] if _OWN_OUTPUT.intersection(flags) else ["--logger", "boolchaos"]),
        *("--configfile", str(resolved), "--nolock"),
        # Snakemake would not look for our profile outside the working folder.
        *(
            str(_PROFILES / flag) if (before, flag) == ("--profile", "slurm") else flag
            for before, flag in pairwise(["", *flags])
        ),
    ]


def launch(
    config: Config, directory: Path, targets: Sequence[str], flags: Sequence[str]
) -> NoReturn:
    """Run Snakemake in this process, so that a signal sent to it reaches the run itself."""
    _check_targets(targets)
    with inside(directory):
        check_feasible(config, targets)
    command = snakemake_command(config, directory, targets, flags)
    if not {"-n", "--dry-run"}.intersection(flags):
        lock(directory)
    os.chdir(directory)
    sys.exit(main(command[4:]))
