"""Claims and remarks about the dependence between pairs of nodes."""

import math
from collections.abc import Sequence

import polars as pl

from boolchaos.analysis.dependence import MIN_PULSES
from boolchaos.core.source import Source
from boolchaos.core.wording import counted, name_nodes, quantity
from boolchaos.findings.intervals import maximum_nmi
from boolchaos.findings.model import Finding, Findings
from boolchaos.lattice.settings import LatticeSettings

_PAPER_PAIRS = math.comb(32, 2)
_NO_PAIR = (
    f"There is no NMI between nodes, because fewer than two nodes have at least {MIN_PULSES} "
    "pulses of varying width."
)


def _nodes(pairs: pl.DataFrame) -> set[int]:
    return {*pairs["node_a"].unique(), *pairs["node_b"].unique()}


def _overview(pairs: pl.DataFrame, requested: Sequence[int]) -> list[str]:
    nmi, floor = pairs["nmi"].to_numpy(), pairs["shuffled"].to_numpy()
    peak, nodes = pairs.row(int(nmi.argmax()), named=True), _nodes(pairs)
    remarks = [
        f"Over {counted(len(pairs), 'pair')} of {counted(len(nodes), 'node')}, the NMI of log "
        f"widths has a mean of {nmi.mean():.4f} and a maximum of {nmi.max():.4f} (nodes "
        f"{peak['node_a']} and {peak['node_b']}). After shuffling, the mean is "
        f"{floor.mean():.4f} and the maximum is {floor.max():.4f}."
    ]
    together = int(pairs["together"].sum())
    if together < len(pairs):
        remarks.append(
            f"Not captured together: {counted(len(pairs) - together, 'pair')}. Traces taken at "
            "different times cannot show how nodes interact."
        )
    if missing := set(requested) - nodes:
        remarks.append(f"Left out, because of too few or identical pulses: {name_nodes(missing)}.")
    return remarks


def _neighbours(pairs: pl.DataFrame) -> list[str]:
    near = pairs.filter(distance=1, together=1)
    if near.is_empty():
        return []
    return [
        f"For the {counted(len(near), 'pair')} of neighbours captured together, the mean NMI is "
        f"{near['nmi'].to_numpy().mean():.4f}, compared with "
        f"{near['shuffled'].to_numpy().mean():.4f} after shuffling."
    ]


def _logic_levels(levels: pl.DataFrame) -> str:
    if levels.is_empty():
        return "Logic levels were not compared, because no two nodes were captured in one frame."
    links, parts = pl.col("distance"), []
    groups = {"neighbours": links == 1, "nodes further apart": links > 1, "nodes": links.is_null()}
    for name, test in groups.items():
        if len(group := levels.filter(test)):
            peak = group.sort("nmi_max", maintain_order=True).row(-1, named=True)
            lag = quantity(abs(peak["lag"]), "s", peak["time_unit"])
            parts.append(
                f"{peak['nmi_max']:.2g} between {name} (at a lag of {lag}; "
                f"{group['shuffled_max'].to_numpy().max():.2g} after shuffling)"
            )
    return f"The NMI of logic levels over time reaches {' and '.join(parts)}."


def pair_findings(
    pairs: pl.DataFrame, levels: pl.DataFrame, nodes: Sequence[int], source: Source
) -> Findings:
    """Return the claim and remarks about the matrix of figure 2(d), which compares `nodes`."""
    pairs = pairs.drop_nulls(["nmi", "shuffled"])
    if pairs.is_empty():
        untested = Finding(value=None, source=source, note="too few nodes have enough pulses")
        return Findings(claims={"pair_nmi": untested}, remarks=(_NO_PAIR,))
    together = pairs["together"]
    if together.min():
        which = "each pair"
    elif together.max():
        which = "not all pairs"
    else:
        which = "no pair"
    finding = maximum_nmi(
        pairs["nmi"].to_numpy(),
        pairs["shuffled"].to_numpy(),
        expected=_PAPER_PAIRS,
        note=f"{counted(len(_nodes(pairs)), 'node')}, {which} captured together",
        source=source,
    )
    return Findings(
        claims={"pair_nmi": finding},
        remarks=(*_overview(pairs, nodes), *_neighbours(pairs), _logic_levels(levels)),
    )


def all_pairs_findings(
    pairs: pl.DataFrame,
    nodes: Sequence[int],
    max_nodes: int,
    lattice: LatticeSettings | None,
    source: Source,
) -> Findings:
    """Return remarks about all pairs of the first `max_nodes` nodes. There are no claims."""
    pairs = pairs.drop_nulls(["nmi", "shuffled"])
    if pairs.is_empty():
        return Findings(claims={}, remarks=(_NO_PAIR,))
    remarks = _overview(pairs, nodes[:max_nodes]) + _neighbours(pairs)
    if len(nodes) > max_nodes:
        excess = name_nodes(nodes[max_nodes:])
        remarks.append(f"Left out, because of the limit nmi.max_nodes: {excess}.")
    if lattice is None:
        remarks.append("The nodes do not match the configured lattice, so distances are unknown.")
    elif source is Source.FILES:
        remarks.append(f"Distances and maps assume that the nodes belong to the {lattice} lattice.")
    return Findings(claims={}, remarks=tuple(remarks))
