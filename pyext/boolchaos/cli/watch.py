"""The `boolchaos watch` command."""

from contextlib import chdir
from pathlib import Path
from typing import Annotated

import typer

from boolchaos.cli.options import Assignments, ConfigFile, Directory, Presets, chosen_config
from boolchaos.errors import InputError


def watch(
    duration: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="How long to watch. Overrides bench.watch.duration (one hour by default).",
        ),
    ] = None,
    directory: Directory = Path(),
    config: ConfigFile = None,
    preset: Presets = None,
    assignments: Assignments = None,
) -> None:
    """Watch for the lattice to become flat or periodic, and exit with status 1 if it does."""
    from boolchaos.bench.capture import CAPTURES
    from boolchaos.bench.lab import lab_rig
    from boolchaos.bench.virtual.rehearsal import watch_twin
    from boolchaos.bench.watch import watch as watch_lab
    from boolchaos.bench.watch import watch_folder, watch_logs
    from boolchaos.findings.watch import describe_watch
    from boolchaos.fpga.readback import expected_design

    overrides = [] if duration is None else [f"bench.watch.duration={duration}"]
    cfg = chosen_config(directory, config, preset, [*(assignments or ()), *overrides])
    bench = cfg.bench
    if bench.kind == "files":
        raise InputError("bench.kind is files, so there is no lattice to watch")
    bench.require_addresses()
    recording = cfg.recordings["characterize"]
    # Paths in the config are relative to the working folder.
    with chdir(directory if directory.is_dir() else Path()):
        network, design = expected_design(cfg.lattice, cfg.fpga.load_board())
    if bench.kind == "virtual":
        if cfg.twin.delays == "routed":
            raise InputError(
                "twin.delays: routed needs the build, so rehearse the watch with "
                "`boolchaos run capture --set bench.watch.enabled=true`"
            )
        seen = watch_twin(network, design, recording, bench.inputs, bench.watch, cfg.twin, cfg.seed)
        print(describe_watch(seen))
    else:
        directory.mkdir(parents=True, exist_ok=True)
        with chdir(directory), lab_rig(bench, design, recording.window, None, cfg.fpga) as rig:
            folder = watch_folder(
                watch_logs(CAPTURES, recording, bench, cfg.fpga), design.design_id
            )
            seen = watch_lab(rig, recording.selections(), bench.watch, folder)
        print(f"{describe_watch(seen)} The log is in {directory / folder}.")
    raise typer.Exit(1 if seen.collapses else 0)
