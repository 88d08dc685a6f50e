"""Write a sweep's summary.csv, its figures and its report."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean
from urllib.parse import quote

import jinja2

from boolchaos.config import Config
from boolchaos.config.changes import changes
from boolchaos.core.storage import write_text
from boolchaos.core.tables import write_table
from boolchaos.core.wording import counted
from boolchaos.pipeline.versions import versions
from boolchaos.report.page import Picture
from boolchaos.report.style import save_figure
from boolchaos.sweep import figure
from boolchaos.sweep.grid import Axis, Run, describe, show
from boolchaos.sweep.results import Result, summary_table
from boolchaos.sweep.verdicts import Change, by_setting, compare_verdicts, plotted_axes


def data_sources(runs: Sequence[Run]) -> str:
    """Name the data source of the runs. There are several if the sweep varies the bench."""
    return " and ".join(dict.fromkeys(str(run.config.source) for run in runs))


def _draw_figures(axes: Sequence[Axis], results: Sequence[Result], folder: Path) -> list[Picture]:
    for earlier in folder.glob("against-*"):
        earlier.unlink()
    if not figure.quantities(results):
        return []
    pictures, sources = [], data_sources([result.run for result in results])
    for axis in plotted_axes(axes):
        png = folder / f"against-{axis.name}.png"
        save_figure(*figure.draw(axis, axes, results), png, sources)
        pictures.append(Picture(png, axis.name))
    return pictures


def _mean_and_range(values: list[float | None]) -> tuple[str, str]:
    known = [value for value in values if value is not None]
    details = [f"{min(known):.3g} to {max(known):.3g}"] if len(set(known)) > 1 else []
    if 0 < len(known) < len(values):
        details.append(f"in {len(known)} of {len(values)} runs")
    return f"{fmean(known):.4g}" if known else "no value", ", ".join(details)


def _main_values(
    axes: Sequence[Axis], results: Sequence[Result]
) -> dict[tuple[str, ...], list[tuple[str, str]]]:
    """Return the mean and the range over the seeds, for each setting and each main quantity."""
    table, keys = {}, figure.quantities(results)
    for setting, group in by_setting(plotted_axes(axes), results).items():
        runs = [results[position].measured for position in group]
        table[setting] = [_mean_and_range([r[key][0] for r in runs if key in r]) for key in keys]
    return table


def _shared_settings(runs: Sequence[Run]) -> dict[str, str]:
    """Return the settings that are the same in all runs, but are not the defaults."""
    defaults = Config().model_dump(mode="json")
    first, *others = (
        {key: value for key, _, value in changes(defaults, run.config.model_dump(mode="json"))}
        for run in runs
    )
    return {
        key: show(value)
        for key, value in first.items()
        if all(key in other and other[key] == value for other in others)
    }


def write_answer(
    directory: Path,
    axes: Sequence[Axis],
    runs: Sequence[Run],
    results: Sequence[Result],
    failures: Mapping[str, str],
    targets: Sequence[str],
) -> list[Change]:
    """Write the table and the report, and return the claims whose verdict changes.

    `failures` gives the cause for each run that has no result, by the run's name.
    """
    write_table(summary_table(axes, results), directory / "summary.csv", None)
    changed, steady = compare_verdicts(axes, results)
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader("boolchaos.sweep"), jinja2.PackageLoader("boolchaos.report")]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(counted=counted, describe=describe, quote=quote)
    page = environment.get_template("sweep.html").render(
        sources=data_sources(runs),
        kinds={run.config.bench.kind for run in runs},
        axes={a.name: list(dict.fromkeys(show(run.values[a.name]) for run in runs)) for a in axes},
        targets=targets,
        runs=runs,
        failures=failures,
        too_small=sum(result.is_too_small for result in results),
        with_report={result.run.name for result in results if result.has_report},
        pictures=_draw_figures(axes, results, directory / "figures"),
        quantities=[figure.MAIN_QUANTITIES[key] for key in figure.quantities(results)],
        setting_names=[axis.name for axis in plotted_axes(axes)],
        values=_main_values(axes, results),
        changed=changed,
        steady=steady,
        settings=_shared_settings(runs),
        versions=versions(),
    )
    write_text(directory / "report.html", page)
    return changed
