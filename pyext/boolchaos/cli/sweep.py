"""`boolchaos sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from boolchaos.cli import options
from boolchaos.core import interrupt
from boolchaos.core.wording import counted
from boolchaos.errors import BoolchaosError

if TYPE_CHECKING:
    from boolchaos.pipeline.outcome import Outcome
    from boolchaos.sweep.grid import Axis, Run


def _answer(
    directory: Path,
    axes: "list[Axis]",
    runs: "list[Run]",
    targets: list[str],
    outcomes: "dict[Path, Outcome]",
) -> None:
    """Write the summary and the report from the runs that finished, and name the others."""
    from boolchaos.sweep.report import data_sources, write_answer
    from boolchaos.sweep.results import read_result

    results, failures = [], {}
    for run in runs:
        outcome = outcomes[run.folder]
        if outcome.failure:
            failures[run.name] = outcome.failure
        else:
            results.append(read_result(run, [directory / path for path in outcome.outputs]))
    changed = write_answer(directory, axes, runs, results, failures, targets)

    finished = f"{len(results)} of {counted(len(runs), 'run')} finished"
    print(f"\n{finished}. Data source: {data_sources(runs)}.")
    if changed:
        print(f"The verdict changes for: {', '.join(change.id for change in changed)}.")
    print(f"  {(directory / 'report.html').resolve()}  (start here)")
    print(f"  {(directory / 'summary.csv').resolve()}  (each claim in each run)", flush=True)
    if failures:
        lines = [f"  {name}: {cause}" for name, cause in failures.items()]
        raise BoolchaosError("\n".join(["these runs did not finish:", *lines]))


def sweep(
    context: typer.Context,
    directory: Annotated[
        Path,
        typer.Option(
            "-d", "--directory", metavar="DIR", file_okay=False, help="The folder of the sweep."
        ),
    ],
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=V1,V2",
            help="The values of a key, such as seed=1,2,3 or seed=1..3. KEY+KEY varies two keys "
            "together.",
        ),
    ],
    targets: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TARGET]...", help="What each run makes, as in `boolchaos run`."),
    ] = None,
    config: options.ConfigFile = None,
    preset: options.Presets = None,
    assignments: options.Assignments = None,
    cores: options.Cores = None,
    dry_run: options.DryRun = False,
) -> None:
    """Run every combination of some settings, and compare them. Flags after -- go to Snakemake."""
    from boolchaos.pipeline.outcome import last_outcomes
    from boolchaos.sweep.execute import execute
    from boolchaos.sweep.grid import parse_axis, plan_runs

    flags = options.snakemake_flags(context.obj, cores, dry_run)
    axes, targets = list(map(parse_axis, vary)), targets or ["all"]
    layers = options.chosen_layers(directory, config, preset, assignments)
    runs = plan_runs(axes, layers, directory, targets)
    status = execute(runs, directory, targets, flags)
    if not interrupt.was_requested() and (outcomes := last_outcomes(directory)):
        _answer(directory, axes, runs, targets, outcomes)
    raise typer.Exit(status)
