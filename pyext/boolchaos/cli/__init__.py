"""The `boolchaos` command. Each subcommand has a module, which delays its slow imports."""

import logging
import sys

import typer

from boolchaos.cli import (
    board,
    calibrate,
    chip,
    compare,
    doctor,
    export,
    init,
    lattice,
    program,
    pulses,
    run,
    sweep,
    verify,
    watch,
)
from boolchaos.core import interrupt
from boolchaos.core.garbage import collect_rarely
from boolchaos.core.progress import NOTICE, TerminalFormat
from boolchaos.errors import BoolchaosError, describe

app = typer.Typer(
    help="Boolean chaos on a clockless FPGA lattice, from Verilog to multi-armed bandits.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(cls=run.RunCommand)(run.run)
app.command(cls=run.RunCommand)(sweep.sweep)
app.command()(init.init)
app.command()(lattice.lattice)
app.command(cls=pulses.PulsesCommand)(pulses.pulses)
app.command()(export.export)
app.command()(calibrate.calibrate)
app.command()(program.program)
app.command()(board.board)
app.command()(watch.watch)
app.command()(doctor.doctor)
app.command()(verify.verify)
app.command()(compare.compare)
app.add_typer(chip.app, name="chip")


def _show_version(asked: bool) -> None:
    if asked:
        from boolchaos._native import VERSION

        print(f"boolchaos {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Options that come before a subcommand."""


def main() -> None:
    """Run the command line, and show a user's mistake as one message."""
    log, terminal = logging.getLogger("boolchaos"), logging.StreamHandler()
    terminal.setFormatter(TerminalFormat())
    log.addHandler(terminal)
    log.setLevel(NOTICE)
    log.propagate = False
    interrupt.watch()
    collect_rarely()
    try:
        app(prog_name="boolchaos")
    except BaseException as error:
        has_succeeded = isinstance(error, SystemExit) and not error.code
        if interrupt.was_requested() and not has_succeeded:
            sys.exit(interrupt.STATUS)
        if not isinstance(error, BoolchaosError | OSError):
            raise
        log.error("%s", describe(error))
        sys.exit(1)
