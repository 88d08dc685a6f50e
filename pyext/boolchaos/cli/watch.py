"""`boolchaos watch`."""

from contextlib import chdir
from pathlib import Path
from typing import Annotated

import typer

from boolchaos.cli.options import Assignments, ConfigFile, Directory, Presets, chosen_config
from boolchaos.errors import InputError


def watch(
    duration: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Instead of bench.watch.duration, which is an hour."),
    ] = None,
    directory: Directory = Path(),
    config: ConfigFile = None,
    preset: Presets = None,
    assignments: Assignments = None,
) -> None:
    """Watch the lattice for a collapse to rest or to a cycle; exit with 1 if there is one."""
    from boolchaos.bench.capture import CAPTURES
    from boolchaos.bench.expected import expected_design
    from boolchaos.bench.lab import lab_rig, watch_folder
    from boolchaos.bench.virtual.rehearsal import watch_twin
    from boolchaos.bench.watch import watch as watch_lab

    timed = [] if duration is None else [f"bench.watch.duration={duration}"]
    cfg = chosen_config(directory, config, preset, [*(assignments or ()), *timed])
    bench = cfg.bench
    if bench.kind == "files":
        raise InputError("bench.kind is files, which leaves no lattice to watch")
    bench.require_addresses()
    recording = cfg.recordings["characterize"]
    # Paths in the config count from the working folder.
    with chdir(directory if directory.is_dir() else Path()):
        network, design = expected_design(cfg.lattice, cfg.fpga)
    if bench.kind == "virtual":
        seen = watch_twin(network, design, recording, bench.inputs, bench.watch, cfg.twin, cfg.seed)
        print(seen.outcome())
    else:
        directory.mkdir(parents=True, exist_ok=True)
        with chdir(directory), lab_rig(bench, design, recording.window, None, cfg.fpga) as rig:
            folder = watch_folder(CAPTURES, recording, design, bench)
            seen = watch_lab(rig, recording.selections(), bench.watch, folder)
        print(f"{seen.outcome()} The log is in {directory / folder}.")
    raise typer.Exit(1 if seen.collapses else 0)
