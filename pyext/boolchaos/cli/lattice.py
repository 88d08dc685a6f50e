"""The command `boolchaos lattice`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from boolchaos.errors import InputError


def lattice(
    size: Annotated[
        str,
        typer.Argument(
            metavar="SIZE|FILE",
            help="The rows and columns of cells, such as 24x24, or the path of an edge list.",
        ),
    ],
    topology: Annotated[
        str | None,
        typer.Option(help="For a size: hexagonal (the default), square or periodic-square."),
    ] = None,
    xnor: Annotated[str, typer.Option(help="The XNOR nodes, such as 1,5,9, or 'none'.")] = "1",
    copies: Annotated[int, typer.Option(help="The number of unconnected copies.")] = 1,
) -> None:
    """Report whether a lattice or an edge list has a fixed point, and how to remove it."""
    from boolchaos.config.load import resolve
    from boolchaos.lattice.fixed_points import analyse, xnor_advice

    gates = [] if xnor.strip().lower() == "none" else xnor.replace(",", " ").split()
    given = {**_shape(size, topology), "copies": copies, "xnor": gates}
    settings = resolve([("arguments", {"lattice": given})]).lattice
    result = analyse(settings)

    print(f"lattice:     {settings}, {result.nodes} nodes")
    print(f"XNOR nodes:  {', '.join(map(str, settings.xnor)) or 'none'}")
    print(f"rank:        {result.rank} of {result.nodes}")
    if result.fixed_point is None:
        print("verdict:     no fixed point, so the lattice cannot stop switching")
        return
    free_bits = result.nodes - result.rank
    count = f"one of 2^{free_bits}" if free_bits else "the only one"
    print("verdict:     has a fixed point, so the lattice may settle")
    print(f"witness:     {''.join(map(str, result.fixed_point))} (node 1 first; {count})")
    print(f"advice:      {xnor_advice(settings)}")


def _shape(argument: str, topology: str | None) -> dict[str, Any]:
    if sides := re.fullmatch(r"\s*(\d+)\s*[xX×]\s*(\d+)\s*", argument):
        return {"topology": topology or "hexagonal", "rows": sides[1], "cols": sides[2]}
    if not Path(argument).exists():
        raise InputError(
            f"'{argument}' is neither a file nor a size; give an edge list, or ROWSxCOLS, "
            "such as 24x24"
        )
    if topology not in (None, "file"):
        raise InputError(f"--topology {topology} needs a size, but {argument} is a file")
    return {"topology": "file", "file": argument}
