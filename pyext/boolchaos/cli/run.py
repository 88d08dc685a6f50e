"""`boolchaos run`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from boolchaos.cli.options import Assignments, ConfigFile, Directory, Presets, chosen_config


class RunCommand(TyperCommand):
    """Separates the arguments after `--` from the targets."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Put Snakemake's flags in `ctx.obj`."""
        split = args.index("--") if "--" in args else len(args)
        ctx.obj = args[split + 1 :]
        return super().parse_args(ctx, args[:split])


def run(
    context: typer.Context,
    targets: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TARGET]...",
            help="hdl, bitstream, capture, characterize, bandit, figures, report, archive, all "
            "(the default), or a file under results/.",
        ),
    ] = None,
    directory: Directory = Path(),
    config: ConfigFile = None,
    preset: Presets = None,
    assignments: Assignments = None,
    dry_run: Annotated[
        bool, typer.Option("-n", "--dry-run", help="Say what would run, and why.")
    ] = False,
) -> None:
    """Run the pipeline. Flags after -- go to Snakemake."""
    from boolchaos.pipeline.launch import launch

    settings = chosen_config(directory, config, preset, assignments)
    launch(settings, directory, targets or [], [*context.obj, *(["--dry-run"] if dry_run else [])])
