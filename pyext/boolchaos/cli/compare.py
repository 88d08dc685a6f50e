"""`boolchaos compare`."""

from pathlib import Path
from typing import Annotated

import typer

_LINES_PER_SECTION = 12


def compare(
    a: Annotated[Path, typer.Argument(help="A working folder, an archive or an unzipped archive.")],
    b: Annotated[Path, typer.Argument(help="The run to compare it with, in any of these forms.")],
    show_all: Annotated[
        bool, typer.Option("--all", help="Show every difference, and not only the largest.")
    ] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print every difference as JSON.")
    ] = False,
) -> None:
    """Show which settings, code and results differ between two runs, largest change first."""
    from boolchaos.comparison.differences import compare_runs
    from boolchaos.comparison.runs import open_run
    from boolchaos.comparison.text import describe_comparison

    with open_run(a) as first, open_run(b) as second:
        comparison = compare_runs(first, second)
    if as_json:
        print(comparison.to_json(), end="")
    else:
        print(describe_comparison(comparison, None if show_all else _LINES_PER_SECTION))
