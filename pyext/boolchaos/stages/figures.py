"""Draw the figures of one section of the report, in one job so that they share its imports."""

import inspect
from importlib import import_module
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, validate_call

from boolchaos.core.source import Source
from boolchaos.report.style import save_figure

_TAKES_TABLES = ConfigDict(arbitrary_types_allowed=True)


def main(*, figures: list[Path], source: Source, **available: Any) -> None:
    """Draw each `NAME.png` in `figures` with `boolchaos.report.figures.NAME.draw`.

    Each `draw` gets the rule's inputs and settings that it names as parameters. A module whose
    data do not come from the bench names their origin in its constant `SOURCE`.
    """
    for png in (path for path in figures if path.suffix == ".png"):
        module = import_module(f"boolchaos.report.figures.{png.stem}")
        wanted = inspect.signature(module.draw).parameters
        draw = validate_call(module.draw, config=_TAKES_TABLES)  # type: ignore[call-overload]
        figure, data = draw(**{name: available[name] for name in wanted if name in available})
        save_figure(figure, data, png, getattr(module, "SOURCE", source))
