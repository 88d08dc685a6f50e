"""Starts Snakemake on the workflow that ships in the package."""

import fcntl
import hashlib
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

from boolchaos.config import Config
from boolchaos.config.checks import check_feasible
from boolchaos.errors import BoolchaosError, InputError
from boolchaos.paths import ASSETS, WORKFLOW
from boolchaos.storage import write_text

TARGETS = ("hdl", "bitstream", "capture", "characterize", "bandit", "figures", "report", "archive")


def _check_targets(targets: Sequence[str]) -> None:
    for target in targets:
        if target not in (*TARGETS, "all") and not target.startswith("results/"):
            nearest = get_close_matches(target, TARGETS, n=1, cutoff=0)[0]
            raise InputError(
                f"no target '{target}'; the nearest is '{nearest}' "
                f"(all, {', '.join(TARGETS)}, or a file under results/)"
            )


def _lock(state: Path) -> None:
    """Hold the folder until Snakemake exits. Unlike its own lock, this one ends with a crash."""
    descriptor = os.open(state / "lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise BoolchaosError(f"{state.parents[1]}: another run is using this folder") from None
    os.set_inheritable(descriptor, True)


def launch(
    config: Config, directory: Path, targets: Sequence[str], flags: Sequence[str], *, dry_run: bool
) -> int:
    """Become Snakemake, so that a signal sent to this process reaches the run itself."""
    _check_targets(targets)
    check_feasible(config, targets)
    directory = directory.resolve()
    state = directory / ".snakemake" / "boolchaos"
    text = config.model_dump_json()
    resolved = state / f"config-{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    write_text(resolved, text)
    if not dry_run:
        _lock(state)
    command = [
        *(sys.executable, "-P", "-m", "snakemake", *targets),
        *("--snakefile", str(ASSETS / "Snakefile")),
        *("--workflow-profile", str(WORKFLOW / "profiles" / "default")),
        *("--config", f"resolved={resolved.relative_to(directory)}", "--nolock"),
        *(["--dry-run"] if dry_run else []),
        *flags,
    ]
    os.chdir(directory)
    os.execv(sys.executable, command)
