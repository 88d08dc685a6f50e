"""The `boolchaos doctor` command."""

from contextlib import chdir
from itertools import chain
from pathlib import Path

import typer

from boolchaos.cli.options import Assignments, ConfigFile, Directory, Presets, chosen_config


def doctor(
    directory: Directory = Path(),
    config: ConfigFile = None,
    preset: Presets = None,
    assignments: Assignments = None,
) -> None:
    """Check the tools, disk, board and scope, and say how to fix any problem."""
    from boolchaos.bench.capture import CAPTURES
    from boolchaos.bench.doctor import Check, check_disk, check_instruments, check_tools
    from boolchaos.config.checks import scope_range_warnings
    from boolchaos.fpga.readback import expected_design

    cfg = chosen_config(directory, config, preset, assignments)
    lattices = cfg.designs if cfg.bench.kind == "lab" else {}
    captures, failed = (directory / CAPTURES).absolute(), False
    # Paths in the config are relative to the working folder.
    with chdir(directory if directory.is_dir() else Path()):
        designs = {
            name: expected_design(lattice, cfg.fpga.load_board())[1]
            for name, lattice in lattices.items()
        }
        disk = check_disk(cfg.bench, cfg.fpga, list(cfg.recordings.values()), designs, captures)
        tools = check_tools(cfg.bench, cfg.fpga)
        ranges = [Check("note", "scope", text) for text in scope_range_warnings(cfg)]
        for check in chain(tools, [disk], ranges, check_instruments(cfg.bench, designs)):
            print(f"{check.state:<5} {check.subject:<6} {check.text}", flush=True)
            failed |= check.state == "fail"
    raise typer.Exit(1 if failed else 0)
