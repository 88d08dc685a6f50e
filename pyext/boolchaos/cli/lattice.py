"""`boolchaos lattice`."""

import re
from typing import Annotated

import typer

from boolchaos.errors import InputError


def lattice(
    size: Annotated[str, typer.Argument(help="Rows and columns of cells, such as 24x24.")],
    topology: Annotated[str, typer.Option(help="hexagonal, square or periodic-square.")] = (
        "hexagonal"
    ),
    xnor: Annotated[str, typer.Option(help="XNOR nodes, such as 1,5,9, or 'none'.")] = "1",
    copies: Annotated[int, typer.Option(help="Unconnected copies.")] = 1,
) -> None:
    """Give a lattice's rank over GF(2), and say whether it has a fixed point."""
    from boolchaos.config.load import resolve
    from boolchaos.lattice.fixed_points import analyse

    sides = re.fullmatch(r"\s*(\d+)\s*[xX×]\s*(\d+)\s*", size)
    if sides is None:
        raise InputError(f"size '{size}': write it as ROWSxCOLS, such as 24x24")
    gates = [] if xnor.strip().lower() == "none" else xnor.replace(",", " ").split()
    given = {"topology": topology, "rows": sides[1], "cols": sides[2], "copies": copies}
    settings = resolve([("arguments", {"lattice": {**given, "xnor": gates}})]).lattice
    verdict = analyse(settings)

    print(f"lattice:     {settings}, {verdict.nodes} nodes")
    print(f"XNOR nodes:  {', '.join(map(str, settings.xnor)) or 'none'}")
    print(f"rank:        {verdict.rank} of {verdict.nodes}")
    if verdict.witness is None:
        print("verdict:     no fixed point, so the lattice cannot come to rest")
        return
    free = verdict.nodes - verdict.rank
    count = f"one of 2^{free}" if free else "the only one"
    print("verdict:     has a fixed point, so the lattice may settle")
    print(f"witness:     {''.join(map(str, verdict.witness))} (node 1 first; {count})")
