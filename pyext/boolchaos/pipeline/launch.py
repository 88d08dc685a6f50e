"""Starts Snakemake on the workflow that ships in the package."""

import fcntl
import hashlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import chdir, nullcontext
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import NoReturn

from boolchaos.config import Config
from boolchaos.config.checks import check_feasible
from boolchaos.config.load import file_layer
from boolchaos.core.paths import ASSETS, WORKFLOW
from boolchaos.core.storage import write_text
from boolchaos.errors import BoolchaosError, InputError

TARGETS = ("hdl", "bitstream", "capture", "characterize", "bandit", "figures", "report", "archive")

_STATE = Path(".snakemake", "boolchaos")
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


def _lock(directory: Path) -> None:
    """Hold the folder until Snakemake exits. Unlike its own lock, this one ends with a crash."""
    descriptor = os.open(directory / _STATE / "lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise BoolchaosError(f"{directory.resolve()}: another run is using this folder") from None
    os.set_inheritable(descriptor, True)


def _default_flags() -> Iterator[str]:
    """The default profile as flags, which Snakemake takes without announcing it."""
    for name, value in file_layer(_PROFILES / "default" / "config.yaml")[1].items():
        yield f"--{name}" if value is True else f"--{name}={value}"


def snakemake_command(
    config: Config, directory: Path, targets: Sequence[str], flags: Sequence[str]
) -> list[str]:
    """The command that makes `targets` when run in `directory`, where it stores the config."""
    text = config.model_dump_json()
    resolved = _STATE / f"config-{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    write_text(directory / resolved, f'{{"resolved": {text}}}')
    return [
        *(sys.executable, "-P", "-m", "snakemake", *targets),
        *("--snakefile", str(ASSETS / "Snakefile")),
        *("--workflow-profile", "none", *_default_flags()),
        *([] if _OWN_OUTPUT.intersection(flags) else ["--logger", "boolchaos"]),
        *("--configfile", str(resolved), "--nolock"),
        # Snakemake would not look for a profile of ours outside the working folder.
        *(
            str(_PROFILES / flag) if (before, flag) == ("--profile", "slurm") else flag
            for before, flag in pairwise(["", *flags])
        ),
    ]


def launch(
    config: Config, directory: Path, targets: Sequence[str], flags: Sequence[str]
) -> NoReturn:
    """Become Snakemake, so that a signal sent to this process reaches the run itself."""
    _check_targets(targets)
    with chdir(directory) if directory.is_dir() else nullcontext():
        check_feasible(config, targets)
    command = snakemake_command(config, directory, targets, flags)
    if not {"-n", "--dry-run"}.intersection(flags):
        _lock(directory)
    os.chdir(directory)
    os.execv(sys.executable, command)
