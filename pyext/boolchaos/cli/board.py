"""The `boolchaos board` command."""

from contextlib import chdir
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from boolchaos.cli.options import Assignments, ConfigFile, Directory, Presets, chosen_config
from boolchaos.errors import InputError

if TYPE_CHECKING:
    from boolchaos.config import Config
    from boolchaos.fpga.protocol import Reply


class Action(StrEnum):
    """What to ask of the board."""

    STATUS = "status"
    SELECT = "select"
    ENABLE = "enable"
    DISABLE = "disable"
    TRIGGER = "trigger"


def board(
    action: Annotated[
        Action,
        typer.Argument(
            help="Show the board's state, route two nodes to its outputs, start or stop its "
            "lattice, or fire its trigger output."
        ),
    ],
    nodes: Annotated[
        list[int] | None,
        typer.Argument(metavar="[A B]", help="For select: the nodes for outputs A and B, from 1."),
    ] = None,
    directory: Directory = Path(),
    config: ConfigFile = None,
    preset: Presets = None,
    assignments: Assignments = None,
) -> None:
    """Control the board by hand, so that you can save waveforms with any scope."""
    from boolchaos.bench.link import open_link
    from boolchaos.bench.lock import hold_board

    nodes = nodes or []
    if action is Action.SELECT and len(nodes) != 2:
        raise InputError("select takes two nodes, such as `boolchaos board select 1 2`")
    if action is not Action.SELECT and nodes:
        raise InputError(f"{action} takes no nodes; use `boolchaos board select A B` first")
    cfg = chosen_config(directory, config, preset, assignments)
    if cfg.bench.board.port is None:
        raise InputError("set bench.board.port, in config.yaml or with --set")
    # Paths in the config are relative to the working folder.
    with (
        chdir(directory if directory.is_dir() else Path()),
        hold_board(cfg.bench.board),
        open_link(cfg.bench.board) as link,
    ):
        state = link.status()
        if outside := [node for node in nodes if not 1 <= node <= state.nodes]:
            raise InputError(f"no node {outside[0]}: the board has nodes 1 to {state.nodes}")
        if action is Action.SELECT:
            state = link.select(*nodes)
        elif action is Action.TRIGGER:
            state = link.trigger()
            print("The trigger has fired.")
        elif action is Action.STATUS:
            print(f"The board holds design {state.design_id}: {_name_design(state, cfg)}.")
        else:
            state = link.enable(action is Action.ENABLE)
    lattice = "running" if state.running else "stopped (`boolchaos board enable` starts it)"
    first, second = state.selected
    outputs = f"Output A shows node {first} and output B node {second}"
    print(f"{outputs if first else 'This design has no outputs'}. The lattice is {lattice}.")


def _name_design(state: "Reply", cfg: "Config") -> str:
    from boolchaos.fpga.plan import make_plan
    from boolchaos.fpga.project import render

    if state.selected == (0, 0):
        return f"a chip design with {state.nodes} nodes, which `boolchaos chip` works with"
    for name, lattice in cfg.designs.items():
        if lattice.nodes == state.nodes:
            plan = make_plan(lattice, cfg.fpga.load_board())
            if render(plan).design_id == state.design_id:
                return f"the {name} lattice ({lattice}, {state.nodes} nodes)"
    return f"{state.nodes} nodes, not one of this config's designs"
