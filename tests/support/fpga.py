"""Designs for tests, and stand-ins for the programs that CI does not have."""

import shlex
import sys
from pathlib import Path

from boolchaos.fpga.board import load_board
from boolchaos.fpga.plan import make_plan
from boolchaos.fpga.project import render
from boolchaos.lattice.settings import LatticeSettings

ICESTORM = ("yosys", "nextpnr-ice40", "icepack")


def plan_of(board="de2-115", **lattice):
    return make_plan(LatticeSettings(**lattice), load_board(board))


def write_project(folder, plan):
    """Write the plan's project and return its design ID."""
    project = render(plan)
    project.write(folder)
    return project.design_id


def edit(path, old, new):
    """Replace the first occurrence of `old` in a file, and fail if there is none."""
    text = path.read_text()
    assert old in text, f"{path} has no {old!r}"
    path.write_text(text.replace(old, new, 1))


def install(folder, name, script):
    """Install a shell script as a program in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)


def install_quartus(folder):
    """Install stand-ins for the four build tools in `folder`/bin. They must run in order."""
    fitter = shlex.join([sys.executable, str(Path(__file__).with_name("quartus_stand_in.py"))])
    for name, script in {
        "quartus_map": "mkdir -p db && touch db/mapped",
        "quartus_fit": f"test -f db/mapped && {fitter}",
        "quartus_asm": "cksum db/netlist.vo > output_files/$1.sof",
        "quartus_eda": "mkdir -p simulation/modelsim && cp db/netlist.vo simulation/modelsim/$1.vo",
    }.items():
        install(folder / "bin", name, f'test "$*" = "boolchaos -c boolchaos" && {script}')
    return folder
