"""The command `boolchaos lattice`."""

import re
from typing import Annotated

import typer

from boolchaos.errors import InputError


def lattice(
    size: Annotated[str, typer.Argument(help="The rows and columns of cells, such as 24x24.")],
    topology: Annotated[str, typer.Option(help="hexagonal, square or periodic-square.")] = (
        "hexagonal"
    ),
    xnor: Annotated[str, typer.Option(help="The XNOR nodes, such as 1,5,9, or 'none'.")] = "1",
    copies: Annotated[int, typer.Option(help="The number of unconnected copies.")] = 1,
) -> None:
    """Compute a lattice's rank over GF(2), and report whether it has a fixed point."""
    from boolchaos.config.load import resolve
    from boolchaos.lattice.fixed_points import analyse

    sides = re.fullmatch(r"\s*(\d+)\s*[xX×]\s*(\d+)\s*", size)
    if sides is None:
        raise InputError(f"size '{size}': write it as ROWSxCOLS, such as 24x24")
    gates = [] if xnor.strip().lower() == "none" else xnor.replace(",", " ").split()
    given = {"topology": topology, "rows": sides[1], "cols": sides[2], "copies": copies}
    settings = resolve([("arguments", {"lattice": {**given, "xnor": gates}})]).lattice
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
