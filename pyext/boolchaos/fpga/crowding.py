"""Keeps each logic block within the number of signals that can be routed into it.

A Cyclone IV block has fewer input lines than its LUTs have inputs, and Quartus rejects location
assignments that need more.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from boolchaos.fpga.circuit import Cell

Block = tuple[int, int]

# Real Cyclone IV fits have blocks with 35. On an iCE40, 32 is every input of every LUT.
MAX_INPUTS = 32
_REACH = 3  # blocks that a cell may be moved by, at one go


def relieve(blocks: dict[Block, list[str]], cells: Sequence[Cell], size: int) -> int:
    """Move or swap cells until no block reads over MAX_INPUTS signals from outside it.

    A block holds up to `size` cells. Returns the number of blocks that are still over the limit.
    """
    reads = {cell.name: {*cell.inputs, *filter(None, [cell.control])} for cell in cells}

    def load(names: Sequence[str]) -> int:
        return len(set().union(*map(reads.__getitem__, names)).difference(names))

    def improve(block: Block) -> bool:
        """Make the first exchange that lightens `block` and leaves the other one legal."""
        here = blocks[block]
        now = load(here)
        # First the cells whose leaving frees most.
        leavers = sorted(here, key=lambda name: load(_without(here, name)))
        for other in _around(block, blocks):
            there = blocks[other]
            allowed = max(MAX_INPUTS, load(there))
            comers = [[name] for name in there]
            if len(there) < size:
                comers.insert(0, [])
            for leaver, comer in product(leavers, comers):
                mine = _without(here, leaver) + comer
                if load(mine) < now:
                    theirs = [*_without(there, *comer), leaver]
                    if load(theirs) <= allowed:
                        blocks[block], blocks[other] = mine, theirs
                        return True
        return False

    # An exchange puts no block over the limit, so one pass is enough.
    for block in blocks:
        while load(blocks[block]) > MAX_INPUTS and improve(block):
            pass
    return sum(load(names) > MAX_INPUTS for names in blocks.values())


def _without(names: list[str], *dropped: str) -> list[str]:
    return [name for name in names if name not in dropped]


def _around(block: Block, blocks: dict[Block, list[str]]) -> Iterator[Block]:
    steps = product(range(-_REACH, _REACH + 1), repeat=2)
    for right, up in sorted(steps, key=lambda step: abs(step[0]) + abs(step[1]))[1:]:
        if (other := (block[0] + right, block[1] + up)) in blocks:
            yield other
