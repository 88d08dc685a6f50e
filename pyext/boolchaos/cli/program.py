"""The `boolchaos program` command."""

from pathlib import Path
from typing import Annotated

import typer

from boolchaos.cli.options import Assignments, ConfigFile, Directory, Presets, chosen_config
from boolchaos.errors import InputError


def program(
    design: Annotated[
        str, typer.Argument(help="The design to load: main, pairs, array or chip.")
    ] = "main",
    directory: Directory = Path(),
    config: ConfigFile = None,
    preset: Presets = None,
    assignments: Assignments = None,
) -> None:
    """Load a checked bitstream into the board."""
    from contextlib import chdir

    from boolchaos.bench.lock import hold_bench
    from boolchaos.chip.design import plan_chip
    from boolchaos.fpga.plan import make_plan
    from boolchaos.fpga.program import program as load
    from boolchaos.fpga.project import render
    from boolchaos.fpga.records import Build

    settings = chosen_config(directory, config, preset, assignments)
    if design not in (names := [*settings.designs, "chip"]):
        raise InputError(f"no design '{design}'; choose from {', '.join(names)}")
    folder = Path("results", "chip") if design == "chip" else Path("results", "bitstream", design)
    record = folder / "build.json"
    target = {"main": "bitstream", "chip": "chip"}.get(design, record)
    remedy = f"run `boolchaos run {target}` first"
    if not (directory / record).is_file():
        raise InputError(f"{directory / record}: no checked bitstream; {remedy}")
    with chdir(directory):
        board = settings.fpga.load_board()
        if design == "chip":
            plan = plan_chip(settings.lattice, board, settings.chip.circuit).plan
        else:
            plan = make_plan(settings.designs[design], board)
        build = Build.read(record)
        if build.design_id != render(plan).design_id:
            raise InputError(
                f"{directory / record}: built for the {build.board} with different settings; "
                f"use the same settings as the build, or {remedy}"
            )
        with hold_bench(settings.bench):
            load(record, settings.fpga)
    print(f"The {build.board} now holds design {build.design_id} ({plan.lattice}).")
