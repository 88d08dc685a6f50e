"""Choose the lattice nodes that the chip samples, and combine their levels as the chip does."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from boolchaos.chip.settings import SIGNAL_BITS
from boolchaos.lattice.network import Network


def choose_taps(network: Network, count: int) -> list[int]:
    """Return `count` different nodes that are far apart, counted from 0.

    A node follows the parity of its neighbours, so the XOR of nearby nodes is biased. Each tap is
    therefore the node with the most wires between it and the nearest earlier tap.
    """
    neighbours = [set(inputs) for inputs in network.inputs]
    for node, inputs in enumerate(network.inputs):
        for source in inputs:
            neighbours[source].add(node)
    distances = np.full(network.nodes, np.inf)
    taps = []
    for _ in range(count):
        taps.append(int(distances.argmax()))
        distances[taps[-1]] = 0
        queue = deque(taps[-1:])
        while queue:
            node = queue.popleft()
            for other in neighbours[node]:
                if distances[node] + 1 < distances[other]:
                    distances[other] = distances[node] + 1
                    queue.append(other)
    return taps


def bits_of(levels: NDArray[np.uint8], lanes: int) -> NDArray[np.uint8]:
    """Return `bits[clock, bit]` from `levels[clock, tap]`, as hdl/chip/sampler.v makes them."""
    by_bit = levels.reshape(len(levels), -1, SIGNAL_BITS * lanes)
    bits: NDArray[np.uint8] = np.bitwise_xor.reduce(by_bit, axis=1)
    return bits


def signals_of(bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return `signals[clock, lane]`. Each lane takes four bits, the least significant first."""
    return np.packbits(bits.reshape(len(bits), -1, SIGNAL_BITS), axis=2, bitorder="little")[..., 0]
