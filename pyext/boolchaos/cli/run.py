"""`boolchaos run`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from boolchaos.cli import options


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
            help="hdl, bitstream, capture, characterize, bandit, figures, report, archive, chip, "
            "all (the default), a rule that -n prints, or a path under results/.",
        ),
    ] = None,
    directory: options.Directory = Path(),
    config: options.ConfigFile = None,
    preset: options.Presets = None,
    assignments: options.Assignments = None,
    cores: options.Cores = None,
    dry_run: options.DryRun = False,
) -> None:
    """Run the pipeline. Flags after -- go to Snakemake."""
    from boolchaos.config.load import origin_of, resolve
    from boolchaos.pipeline.launch import launch

    flags = options.snakemake_flags(context.obj, cores, dry_run)
    layers = options.chosen_layers(directory, config, preset, assignments)
    settings = resolve(layers, directory)
    launch(settings, origin_of(settings, layers), directory, targets or [], flags)
