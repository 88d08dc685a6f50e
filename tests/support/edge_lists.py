"""Edge lists for tests."""

import random

from boolchaos.lattice.settings import LatticeSettings


def write_edge_list(path, inputs):
    """Write the wires into each node, given its inputs counted from 0. Return the path."""
    rows = [f"{source + 1},{node + 1}\n" for node, row in enumerate(inputs) for source in row]
    path.write_text("source,target\n" + "".join(rows))
    return path


def listed(folder, inputs, **settings):
    """Return the settings of a network that is read from an edge list in `folder`."""
    file = write_edge_list(folder / "network.csv", inputs)
    return LatticeSettings(topology="file", file=file, **settings)


def random_regular(nodes, degree=3, seed=1):
    """Return the inputs of a random graph in which every node has `degree` two-way links."""
    rng, ends = random.Random(seed), list(range(nodes)) * degree
    while True:
        rng.shuffle(ends)
        inputs = [set() for _ in range(nodes)]
        for one, other in zip(ends[::2], ends[1::2], strict=True):
            inputs[one].add(other)
            inputs[other].add(one)
        if all(len(row - {node}) == degree for node, row in enumerate(inputs)):
            return [sorted(row) for row in inputs]


def random_directed(nodes, seed=1):
    """Return the inputs of a random network with one to four inputs per node, and self-loops."""
    rng = random.Random(seed)
    inputs = [rng.sample(range(nodes), rng.randint(1, min(4, nodes))) for _ in range(nodes)]
    for node in range(0, nodes, 5):
        inputs[node] = [*{node, *inputs[node][1:]}]
    return [sorted(row) for row in inputs]
