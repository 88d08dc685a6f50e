"""The tables of dependence between nodes.

A pair's row has `node_a` < `node_b`, their `distance` in links (empty if unknown), `together`
(1 if both traces come from one acquisition), `nmi`, and `shuffled`, its floor.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import polars as pl

from boolchaos.analysis import dependence
from boolchaos.analysis.geometry import distances
from boolchaos.analysis.levels import level_nmi
from boolchaos.analysis.trains import PulseTrain
from boolchaos.core.progress import track
from boolchaos.core.wording import time_base
from boolchaos.lattice.settings import LatticeSettings

Pair = tuple[PulseTrain, PulseTrain]

_DECIMALS = 6  # far below any floor, and the table of all pairs is long
_HISTOGRAM_BINS = 80
_REACH = 5  # in mean pulse widths: how far either way levels are compared
_MAX_LAGS = 500  # either way
_LINKS = pl.when(pl.col("distance") >= 0).then("distance")


def choose_pairs(trains: Sequence[PulseTrain]) -> list[Pair]:
    """For every two nodes, two trains: of one acquisition if there are such, else their first."""
    captured: dict[int, dict[str, PulseTrain]] = defaultdict(dict)
    for train in trains:
        captured[train.node][train.acquisition] = train
    pairs = []
    for a, b in combinations(sorted(captured), 2):
        shared = sorted(captured[a].keys() & captured[b].keys())
        first, second = (captured[node][min(shared or captured[node])] for node in (a, b))
        pairs.append((first, second))
    return pairs


def pairs_table(
    pairs: Sequence[Pair], lattice: LatticeSettings | None, bins: int, seed: int
) -> pl.DataFrame:
    """A row for each of `pairs`."""
    nodes = sorted({train.node for pair in pairs for train in pair})
    place, links = {node: index for index, node in enumerate(nodes)}, distances(lattice, nodes)
    rows = [
        (
            a.node,
            b.node,
            int(links[place[a.node], place[b.node]]),
            int(a.acquisition == b.acquisition),
            *dependence.pair_nmi(a, b, bins, seed),
        )
        for a, b in track(pairs, "pairs")
    ]
    schema = dict.fromkeys(("node_a", "node_b", "distance", "together"), pl.Int64)
    table = pl.DataFrame(rows, schema | {"nmi": pl.Float64, "shuffled": pl.Float64}, orient="row")
    return table.with_columns(_LINKS).fill_nan(None)


def all_pairs_table(
    trains: Sequence[PulseTrain],
    lattice: LatticeSettings | None,
    bins: int,
    seed: int,
    threads: int,
) -> pl.DataFrame:
    """A row for every two of `trains`, which are one a node, in node order."""
    found, floor = dependence.all_pairs_nmi(trains, bins, seed, threads)
    nodes = np.array([train.node for train in trains], dtype=np.int64)
    acquisition = np.unique([train.acquisition for train in trains], return_inverse=True)[1]
    a, b = np.triu_indices(len(trains), 1)
    columns = {
        "node_a": nodes[a],
        "node_b": nodes[b],
        "distance": distances(lattice, nodes.tolist())[a, b],
        "together": (acquisition[a] == acquisition[b]).astype(np.int8),
        "nmi": found[a, b].round(_DECIMALS),
        "shuffled": floor[a, b].round(_DECIMALS),
    }
    return pl.DataFrame(columns).with_columns(_LINKS).fill_nan(None)


def by_distance(pairs: pl.DataFrame) -> pl.DataFrame:
    """Mean, population spread and largest value at each distance, together and apart."""
    keys = ("distance", "together")
    rows = []
    # numpy sums in one order; a threaded group-by does not.
    for key, group in pairs.drop_nulls(["nmi", "shuffled"]).group_by(keys):
        sides = (group[name].to_numpy() for name in ("nmi", "shuffled"))
        figures = [figure for side in sides for figure in (side.mean(), side.std(), side.max())]
        rows.append((*key, len(group), *figures))
    names = [f"{side}{end}" for side in ("nmi", "shuffled") for end in ("", "_spread", "_max")]
    schema = dict.fromkeys((*keys, "pairs"), pl.Int64) | dict.fromkeys(names, pl.Float64)
    return pl.DataFrame(rows, schema, orient="row").sort(keys, nulls_last=True)


def histogram(pairs: pl.DataFrame) -> pl.DataFrame:
    """How many pairs have each NMI, as found and after shuffling."""
    found, floor = (pairs[name].drop_nulls().to_numpy() for name in ("nmi", "shuffled"))
    bins = min(_HISTOGRAM_BINS, 4 + round(len(found) ** 0.5))
    edges = np.histogram_bin_edges(np.concatenate([found, floor]), bins)
    counts = {"pairs": np.histogram(found, edges)[0], "shuffled": np.histogram(floor, edges)[0]}
    table = pl.DataFrame({"nmi_from": edges[:-1], "nmi_to": edges[1:], **counts})
    return table if len(found) else table.clear()


def levels_table(pairs: Sequence[Pair], links: Sequence[int | None], seed: int) -> pl.DataFrame:
    """The NMI of logic levels against lag: its mean and largest value at each distance.

    It takes the pairs that were captured together, in one frame, at the commonest sample rate.
    """
    usable = [
        (a, b, distance)
        for (a, b), distance in zip(pairs, links, strict=True)
        if (a.acquisition, a.dt, len(a.frames), len(b.frames)) == (b.acquisition, b.dt, 1, 1)
    ]
    schema = {"distance": pl.Int64(), "pairs": pl.Int64(), "lag": pl.Float64()}
    schema |= dict.fromkeys(("nmi", "nmi_max", "shuffled", "shuffled_max"), pl.Float64())
    parts = [pl.DataFrame(schema=schema | {"time_unit": pl.String()})]
    if not usable:
        return parts[0]
    dt = Counter(a.dt for a, _, _ in usable).most_common(1)[0][0]
    usable = [(a, b, distance) for a, b, distance in usable if a.dt == dt]
    trains = [train for a, b, _ in usable for train in (a, b)]
    width = float(np.median([train.widths.mean() for train in trains]))
    reach = min(round(_REACH * width), min(train.samples for train in trains) // 4)
    step = reach // _MAX_LAGS + 1
    reach -= reach % step
    curves = defaultdict(list)
    for a, b, distance in track(usable, "pairs in real time"):
        curve = np.array(level_nmi(a, b, reach, seed))[:, ::step]
        if not np.isnan(curve).any():
            curves[distance].append(curve)
    interval, unit = time_base(dt)
    for distance, group in curves.items():
        mean, most = np.mean(group, axis=0), np.max(group, axis=0)
        lag = np.arange(-reach, reach + 1, step) * interval
        values = (distance, len(group), lag, mean[0], most[0], mean[1], most[1], unit)
        parts.append(
            pl.DataFrame(dict(zip(parts[0].columns, values, strict=True)), parts[0].schema)
        )
    return pl.concat(parts).sort("distance", "lag", nulls_last=True)
