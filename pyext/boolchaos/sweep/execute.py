"""Run all the runs of a sweep as one Snakemake DAG."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from boolchaos.core.paths import WORKFLOW
from boolchaos.core.storage import temporary_folders
from boolchaos.errors import InputError
from boolchaos.pipeline.instance import resolved_config
from boolchaos.pipeline.launch import run_snakemake
from boolchaos.sweep.grid import Run

_SNAKEFILE = str(WORKFLOW / "sweep.smk")
_CAPTURES = "captures"
_TO_SHARED = Path("../..", _CAPTURES)


def _check_same_bench(run: Run, directory: Path) -> None:
    """Refuse a run's folder if it was made for the lab and is now not used for it, or the reverse.

    Lab runs share their captures, and simulated runs must not, because they may drop them.
    """
    captures = directory / run.folder / _CAPTURES
    if run.config.bench.kind == "lab":
        is_other = captures.is_dir() and not captures.is_symlink()
    else:
        is_other = captures.is_symlink() and captures.readlink() == _TO_SHARED
    if is_other:
        raise InputError(
            f"{captures} belongs to a sweep with another bench.kind; "
            "give this sweep a folder of its own with -d"
        )


def _remove_unused_link(link: Path) -> None:
    if list(link.parent.iterdir()) == [link]:
        link.unlink()
    else:
        # The run may have failed before its capture, and its link must still lead somewhere.
        link.resolve().mkdir(exist_ok=True)


@contextmanager
def _shared_lab_captures(runs: Sequence[Run], directory: Path) -> Iterator[None]:
    """Link each lab run's captures to one folder, so that no data set is measured twice.

    The links of runs that never start, as in a dry run, are removed again.
    """
    links = [directory / run.folder / _CAPTURES for run in runs if run.config.bench.kind == "lab"]
    shared = directory / _CAPTURES
    with ExitStack() as stack:
        for link in links:
            stack.enter_context(temporary_folders(link.parent))
            if not os.path.lexists(link):
                link.symlink_to(_TO_SHARED)
                stack.callback(_remove_unused_link, link)
        if links and not os.path.lexists(shared):
            stack.enter_context(temporary_folders(shared))
        yield


def execute(
    runs: Sequence[Run], directory: Path, targets: Sequence[str], flags: Sequence[str]
) -> int:
    """Make `targets` in every run, even if some runs fail. Return Snakemake's exit status."""
    for run in runs:
        _check_same_bench(run, directory)
    modules = {
        run.rule_prefix: {
            "prefix": run.folder.as_posix(),
            "config": resolved_config(run.config, run.origin)
            | {"resolved": run.settings_in_own_folder()},
        }
        for run in runs
    }
    config = {"runs": modules, "targets": list(targets) or ["all"]}
    with _shared_lab_captures(runs, directory):
        return run_snakemake(_SNAKEFILE, config, directory, [], ["--keep-going", *flags])
