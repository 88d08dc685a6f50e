"""Draw the figures of one section of the report."""

import inspect
from importlib import import_module
from pathlib import Path
from typing import Any

# Matplotlib would import this in every job. Here, the job server imports it once for all of them.
import matplotlib.backends.backend_pdf  # noqa: F401
from pydantic import ConfigDict, validate_call

from boolchaos.core.source import Source
from boolchaos.report.style import save_figure

_TAKES_TABLES = ConfigDict(arbitrary_types_allowed=True)


def main(*, figures: list[Path], source: Source, **available: Any) -> None:
    """Draw each `NAME.png` in `figures` with `boolchaos.report.figures.NAME.draw`.

    Each `draw` receives those of the rule's inputs and settings that it has parameters for. If a
    figure's data do not come from the bench, its module gives their source as `SOURCE`.
    """
    for png in (path for path in figures if path.suffix == ".png"):
        module = import_module(f"boolchaos.report.figures.{png.stem}")
        wanted = inspect.signature(module.draw).parameters
        draw = validate_call(module.draw, config=_TAKES_TABLES)  # type: ignore[call-overload]
        figure, data = draw(**{name: available[name] for name in wanted if name in available})
        save_figure(figure, data, png, getattr(module, "SOURCE", source))
