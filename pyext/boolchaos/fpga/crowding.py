"""Keep each logic block within the number of signals that can be routed into it.

A Cyclone IV block has fewer input lines than its LUTs have inputs, and Quartus rejects location
assignments that need more.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from boolchaos.fpga.circuit import Cell

Block = tuple[int, int]

# Real Cyclone IV fits have blocks with 35 inputs. On an iCE40, 32 covers all inputs of all LUTs.
MAX_BLOCK_INPUTS = 32
_MAX_MOVE = 3  # The maximum distance of one move along each axis, in blocks.


def relieve_crowding(blocks: dict[Block, list[str]], cells: Sequence[Cell], size: int) -> int:
    """Move or swap cells until no block reads more than MAX_BLOCK_INPUTS outside signals.

    A block holds up to `size` cells. Return the number of blocks that are still over the limit.
    """
    reads = {cell.name: {*cell.inputs, *filter(None, [cell.control])} for cell in cells}

    def input_count(names: Sequence[str]) -> int:
        signals = {signal for name in names for signal in reads[name]}
        return len(signals.difference(names))

    def improve(block: Block) -> bool:
        """Make the first move or swap that helps `block` without overloading the other block."""
        here = blocks[block]
        now = input_count(here)
        # Try first the cells whose removal frees the most inputs.
        candidates = sorted(here, key=lambda name: input_count(_without(here, name)))
        for other in _nearby_blocks(block, blocks):
            there = blocks[other]
            allowed = max(MAX_BLOCK_INPUTS, input_count(there))
            replacements = [[name] for name in there]
            if len(there) < size:
                replacements.insert(0, [])
            for outgoing, incoming in product(candidates, replacements):
                new_here = _without(here, outgoing) + incoming
                if input_count(new_here) < now:
                    new_there = [*_without(there, *incoming), outgoing]
                    if input_count(new_there) <= allowed:
                        blocks[block], blocks[other] = new_here, new_there
                        return True
        return False

    # An exchange never pushes another block over the limit, so one pass is enough.
    for block in blocks:
        while input_count(blocks[block]) > MAX_BLOCK_INPUTS and improve(block):
            pass
    return sum(input_count(names) > MAX_BLOCK_INPUTS for names in blocks.values())


def _without(names: list[str], *dropped: str) -> list[str]:
    return [name for name in names if name not in dropped]


def _nearby_blocks(block: Block, blocks: dict[Block, list[str]]) -> Iterator[Block]:
    steps = product(range(-_MAX_MOVE, _MAX_MOVE + 1), repeat=2)
    for right, up in sorted(steps, key=lambda step: abs(step[0]) + abs(step[1]))[1:]:
        if (other := (block[0] + right, block[1] + up)) in blocks:
            yield other
