"""The `boolchaos chip` commands, which work with a board that holds the chip design."""

import typer

from boolchaos.cli.chip_bits import bits
from boolchaos.cli.chip_play import play

app = typer.Typer(
    help="Play bandits on a board that holds the chip design, or read its sampled bits.",
    no_args_is_help=True,
)
app.command()(play)
app.command()(bits)
