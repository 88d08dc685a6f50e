"""Build the tables of dependence between nodes.

A pair's row has `node_a` < `node_b`, their `distance` in links (empty if unknown), `together` (1 if
both traces come from the same acquisition), `nmi`, and its floor, `shuffled`.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import polars as pl

from boolchaos.analysis import dependence
from boolchaos.analysis.geometry import distances
from boolchaos.analysis.levels import coarsened, level_nmi
from boolchaos.analysis.trains import PulseTrain
from boolchaos.core.progress import track
from boolchaos.core.wording import time_base
from boolchaos.lattice.settings import LatticeSettings

Pair = tuple[PulseTrain, PulseTrain]

_DECIMALS = 6  # much finer than any floor; rounding keeps the long table of all pairs small
_HISTOGRAM_BINS = 80
_MAX_LAG_IN_WIDTHS = 5  # the maximum lag between logic levels, in mean pulse widths
_MAX_LAG_STEPS = 500  # in each direction
_MAX_STEPS_PER_WIDTH = 2048  # finer times only cost memory
_DISTANCE_OR_NULL = pl.when(pl.col("distance") >= 0).then("distance")


def choose_pairs(trains: Sequence[PulseTrain]) -> list[Pair]:
    """Choose two trains for every pair of nodes.

    They come from the same acquisition if possible. Otherwise each node's first train is used.
    """
    captured: dict[int, dict[str, PulseTrain]] = defaultdict(dict)
    for train in trains:
        captured[train.node][train.acquisition] = train
    pairs = []
    for a, b in combinations(sorted(captured), 2):
        shared = sorted(captured[a].keys() & captured[b].keys())
        if shared:
            pairs.append((captured[a][shared[0]], captured[b][shared[0]]))
        else:
            pairs.append((captured[a][min(captured[a])], captured[b][min(captured[b])]))
    return pairs


def pairs_table(
    pairs: Sequence[Pair], lattice: LatticeSettings | None, bins: int, seed: int
) -> pl.DataFrame:
    """Return a table with one row per pair."""
    nodes = sorted({train.node for pair in pairs for train in pair})
    position, links = {node: index for index, node in enumerate(nodes)}, distances(lattice, nodes)
    rows = [
        (
            a.node,
            b.node,
            int(links[position[a.node], position[b.node]]),
            int(a.acquisition == b.acquisition),
            *dependence.pair_nmi(a, b, bins, seed),
        )
        for a, b in track(pairs, "pairs")
    ]
    schema = dict.fromkeys(("node_a", "node_b", "distance", "together"), pl.Int64)
    table = pl.DataFrame(rows, schema | {"nmi": pl.Float64, "shuffled": pl.Float64}, orient="row")
    return table.with_columns(_DISTANCE_OR_NULL).fill_nan(None)


def all_pairs_table(
    trains: Sequence[PulseTrain],
    lattice: LatticeSettings | None,
    bins: int,
    seed: int,
    threads: int,
) -> pl.DataFrame:
    """Return a table with one row per pair of `trains`. Give one train per node, in node order."""
    nmi, floor = dependence.all_pairs_nmi(trains, bins, seed, threads)
    nodes = np.array([train.node for train in trains], dtype=np.int64)
    acquisition = np.unique([train.acquisition for train in trains], return_inverse=True)[1]
    a, b = np.triu_indices(len(trains), 1)
    columns = {
        "node_a": nodes[a],
        "node_b": nodes[b],
        "distance": distances(lattice, nodes.tolist())[a, b],
        "together": (acquisition[a] == acquisition[b]).astype(np.int8),
        "nmi": nmi[a, b].round(_DECIMALS),
        "shuffled": floor[a, b].round(_DECIMALS),
    }
    return pl.DataFrame(columns).with_columns(_DISTANCE_OR_NULL).fill_nan(None)


def by_distance(pairs: pl.DataFrame) -> pl.DataFrame:
    """Return the mean, population standard deviation and maximum of the NMI at each distance.

    Pairs that were captured together are summarised separately from those captured apart.
    """
    keys = ("distance", "together")
    rows = []
    # NumPy always sums in the same order. A multithreaded aggregation in Polars does not.
    for key, group in pairs.drop_nulls(["nmi", "shuffled"]).group_by(keys):
        statistics = []
        for column in ("nmi", "shuffled"):
            values = group[column].to_numpy()
            statistics += [values.mean(), values.std(), values.max()]
        rows.append((*key, len(group), *statistics))
    names = ["nmi", "nmi_spread", "nmi_max", "shuffled", "shuffled_spread", "shuffled_max"]
    schema = dict.fromkeys((*keys, "pairs"), pl.Int64) | dict.fromkeys(names, pl.Float64)
    return pl.DataFrame(rows, schema, orient="row").sort(keys, nulls_last=True)


def histogram(pairs: pl.DataFrame) -> pl.DataFrame:
    """Count the pairs in each bin of NMI, before and after shuffling."""
    nmi, floor = (pairs[name].drop_nulls().to_numpy() for name in ("nmi", "shuffled"))
    bins = min(_HISTOGRAM_BINS, 4 + round(len(nmi) ** 0.5))
    edges = np.histogram_bin_edges(np.concatenate([nmi, floor]), bins)
    counts = {"pairs": np.histogram(nmi, edges)[0], "shuffled": np.histogram(floor, edges)[0]}
    table = pl.DataFrame({"nmi_from": edges[:-1], "nmi_to": edges[1:], **counts})
    return table if len(nmi) else table.clear()


def levels_table(pairs: Sequence[Pair], links: Sequence[int | None], seed: int) -> pl.DataFrame:
    """Return the mean and maximum NMI of logic levels at each distance and lag.

    It only uses pairs that were captured together, in one frame, at the most common sample rate.
    """
    usable = [
        (a, b, distance)
        for (a, b), distance in zip(pairs, links, strict=True)
        if a.acquisition == b.acquisition and a.dt == b.dt and len(a.frames) == len(b.frames) == 1
    ]
    schema = {"distance": pl.Int64(), "pairs": pl.Int64(), "lag": pl.Float64()}
    schema |= dict.fromkeys(("nmi", "nmi_max", "shuffled", "shuffled_max"), pl.Float64())
    parts = [pl.DataFrame(schema=schema | {"time_unit": pl.String()})]
    if not usable:
        return parts[0]
    dt = Counter(a.dt for a, _, _ in usable).most_common(1)[0][0]
    usable = [(a, b, distance) for a, b, distance in usable if a.dt == dt]
    width = float(np.median([train.typical_width() for a, b, _ in usable for train in (a, b)]))
    factor = int(width // _MAX_STEPS_PER_WIDTH) + 1
    usable = [(*coarsened(a, b, factor), distance) for a, b, distance in usable]
    shortest = min(train.samples for a, b, _ in usable for train in (a, b))
    max_lag = min(round(_MAX_LAG_IN_WIDTHS * width / factor), shortest // 4)
    step = max_lag // _MAX_LAG_STEPS + 1
    max_lag -= max_lag % step
    curves = defaultdict(list)
    for a, b, distance in track(usable, "pairs of logic levels"):
        curve = np.array(level_nmi(a, b, max_lag, seed))[:, ::step]
        if not np.isnan(curve).any():
            curves[distance].append(curve)
    interval, unit = time_base(dt)
    for distance, group in curves.items():
        mean, maximum = np.mean(group, axis=0), np.max(group, axis=0)
        lag = np.arange(-max_lag, max_lag + 1, step) * (factor * interval)
        values = (distance, len(group), lag, mean[0], maximum[0], mean[1], maximum[1], unit)
        parts.append(
            pl.DataFrame(dict(zip(parts[0].columns, values, strict=True)), parts[0].schema)
        )
    return pl.concat(parts).sort("distance", "lag", nulls_last=True)
