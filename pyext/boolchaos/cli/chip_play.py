"""The `boolchaos chip play` command."""

import logging
from contextlib import chdir
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from boolchaos.cli.options import Assignments, ConfigFile, Directory, Presets, chosen_config
from boolchaos.core.source import Source
from boolchaos.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from boolchaos.chip.measurement import Session
    from boolchaos.chip.playing import Series

_log = logging.getLogger(__name__)


def play(
    arms: Annotated[
        list[int] | None,
        typer.Option(
            min=2,
            max=1024,
            metavar="M",
            help="A size of the benchmark problem. Repeat it for several (default: chip.arms).",
        ),
    ] = None,
    probabilities: Annotated[
        str | None,
        typer.Option(metavar="P1,P2,...", help="Play these win probabilities, not the benchmark."),
    ] = None,
    k: Annotated[
        float | None,
        typer.Option(
            "--k", metavar="K", help="The bias weight (default: as `boolchaos run chip` tuned it)."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FOLDER",
            help="A new folder for the results (default: one in DIR/captures/chip/).",
        ),
    ] = None,
    directory: Directory = Path(),
    config: ConfigFile = None,
    preset: Presets = None,
    assignments: Assignments = None,
) -> None:
    """Let the board play bandit.runs runs of bandit.plays plays, and write the measured tables."""
    from boolchaos.chip.design import plan_chip
    from boolchaos.chip.measurement import open_session
    from boolchaos.chip.playing import Series, tuned_ks
    from boolchaos.core.storage import temporary_folders

    cfg = chosen_config(directory, config, preset, assignments)
    if arms and probabilities is not None:
        raise InputError("give either --arms or --probabilities")
    problems = _problems(arms or list(cfg.chip.arms), probabilities)
    if k is None:
        ks = tuned_ks(directory / "results/chip/scaling.csv", [len(p) for p in problems])
    else:
        ks = [k] * len(problems)
    all_series = [
        Series(problem, own_k, cfg.bandit.runs, cfg.bandit.plays, cfg.seed)
        for problem, own_k in zip(problems, ks, strict=True)
    ]
    folder = output or directory / "captures/chip" / f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already exists; measurements are never overwritten")
    # Paths in the config are relative to the working folder.
    with chdir(directory if directory.is_dir() else Path()):
        design = plan_chip(cfg.lattice, cfg.fpga.load_board(), cfg.chip.circuit)

    with temporary_folders(folder), open_session(design, cfg.bench) as session:
        try:
            for series in all_series:
                series.play(session.link)
        finally:
            if any(series.played for series in all_series):
                _save(all_series, session, folder, is_benchmark=probabilities is None)


def _problems(sizes: list[int], probabilities: str | None) -> "list[NDArray[np.float64]]":
    import numpy as np

    from boolchaos.bandits.problems import benchmark

    if probabilities is None:
        return [benchmark(size) for size in sorted(set(sizes))]
    try:
        return [np.array([float(text) for text in probabilities.split(",")])]
    except ValueError:
        raise InputError(
            f"--probabilities {probabilities}: give numbers between commas, such as 0.2,0.8"
        ) from None


def _save(planned: "list[Series]", session: "Session", folder: Path, *, is_benchmark: bool) -> None:
    """Write the runs that were finished, even if a fault has ended the session."""
    from boolchaos.bandits import rows
    from boolchaos.chip.playing import write_choices, write_tables
    from boolchaos.report.figures.chip_scaling import draw
    from boolchaos.report.style import save_figure

    started = [series for series in planned if series.played]
    complete = all(len(series.played) == series.runs for series in planned)
    files = [*(write_choices(series, folder) for series in started), *write_tables(started, folder)]
    details = [series.details(session.design.clock_rate) for series in started]
    session.record(
        files, complete=complete, plays=started[0].plays, seed=started[0].seed, problems=details
    ).write(folder / "provenance.json")
    points = rows.load(rows.POINTS, folder / "scaling.csv")
    # The paper's laws hold only for the benchmark problem.
    if is_benchmark:
        save_figure(*draw(points), folder / "chip_scaling.png", Source.LAB)

    print(f"{'arms':>5} {'k':>7} {'runs':>6} {'N95':>12} {'R_f':>9} {'decisions/s':>12}")
    for point, detail in zip(points.iter_rows(named=True), details, strict=True):
        n95 = "not reached" if point["n95"] is None else f"{point['n95']:,}"
        print(
            f"{point['arms']:>5} {point['k']:>7.4g} {point['runs']:>6} {n95:>12} "
            f"{point['regret']:>9.1f} {detail['decisions_per_second']:>12,.0f}"
        )
    print(f"Wrote {folder}. Data source: {Source.LAB}.")
    if halved := sum(detail["runs_with_halved_counts"] for detail in details):
        _log.warning("in %d runs, an arm reached 65,535 plays and its counts were halved", halved)
    if not complete:
        _log.warning("play ended early, so the tables hold only the runs that were finished")
