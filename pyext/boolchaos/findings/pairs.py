"""What the tables of pairs say, as claims and remarks."""

from collections.abc import Sequence

import polars as pl

from boolchaos.analysis.dependence import MIN_PULSES
from boolchaos.core.source import Source
from boolchaos.core.wording import counted, name_nodes, quantity
from boolchaos.findings.model import Finding, Findings
from boolchaos.lattice.settings import LatticeSettings

_NO_PAIR = f"No two nodes have {MIN_PULSES} pulses of varying width, so there is no pair NMI."


def _nodes(pairs: pl.DataFrame) -> set[int]:
    return {*pairs["node_a"].unique(), *pairs["node_b"].unique()}


def _overview(pairs: pl.DataFrame, asked: Sequence[int]) -> list[str]:
    found, floor = pairs["nmi"].to_numpy(), pairs["shuffled"].to_numpy()
    worst, nodes = pairs.row(int(found.argmax()), named=True), _nodes(pairs)
    remarks = [
        f"Over {counted(len(pairs), 'pair')} of {counted(len(nodes), 'node')}, the NMI of log "
        f"widths averages {found.mean():.4f} and is at most {found.max():.4f} (nodes "
        f"{worst['node_a']} and {worst['node_b']}). After shuffling it averages "
        f"{floor.mean():.4f} and is at most {floor.max():.4f}."
    ]
    together = int(pairs["together"].sum())
    if together < len(pairs):
        remarks.append(
            f"Not captured together: {counted(len(pairs) - together, 'pair')}. Traces taken at "
            "different times cannot show how nodes interact."
        )
    if missing := set(asked) - nodes:
        remarks.append(f"Left out, with too few or too uniform pulses: {name_nodes(missing)}.")
    return remarks


def _neighbours(pairs: pl.DataFrame) -> list[str]:
    near = pairs.filter(distance=1, together=1)
    if near.is_empty():
        return []
    return [
        f"The {counted(len(near), 'pair')} of neighbours captured together average "
        f"{near['nmi'].to_numpy().mean():.4f}, against a floor of "
        f"{near['shuffled'].to_numpy().mean():.4f}."
    ]


def _real_time(levels: pl.DataFrame) -> str:
    if levels.is_empty():
        return "No two nodes were captured together in one frame, so none is compared in real time."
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
    return f"In real time, the NMI of logic levels reaches {' and '.join(parts)}."


def pair_findings(
    pairs: pl.DataFrame, levels: pl.DataFrame, nodes: Sequence[int], source: Source
) -> Findings:
    """The claim and remarks on the matrix of figure 2(d), for which `nodes` were taken."""
    pairs = pairs.drop_nulls(["nmi", "shuffled"])
    if pairs.is_empty():
        untested = Finding(value=None, source=source, note="no two nodes have enough pulses")
        return Findings(claims={"pair_nmi": untested}, remarks=(_NO_PAIR,))
    together = pairs["together"]
    how = "each pair" if together.min() else "not all pairs" if together.max() else "not"
    note = (
        f"shuffled floor {pairs['shuffled'].to_numpy().max():.4f}; "
        f"{counted(len(_nodes(pairs)), 'node')}, {how} captured together"
    )
    return Findings(
        claims={"pair_nmi": Finding(value=pairs["nmi"].to_numpy().max(), source=source, note=note)},
        remarks=(*_overview(pairs, nodes), *_neighbours(pairs), _real_time(levels)),
    )


def all_pairs_findings(
    pairs: pl.DataFrame,
    nodes: Sequence[int],
    max_nodes: int,
    lattice: LatticeSettings | None,
    source: Source,
) -> Findings:
    """Remarks on all pairs of the first `max_nodes` of `nodes`. The paper makes no claim here."""
    pairs = pairs.drop_nulls(["nmi", "shuffled"])
    if pairs.is_empty():
        return Findings(claims={}, remarks=(_NO_PAIR,))
    remarks = _overview(pairs, nodes[:max_nodes]) + _neighbours(pairs)
    if len(nodes) > max_nodes:
        remarks.append(f"Left out, beyond nmi.max_nodes: {name_nodes(nodes[max_nodes:])}.")
    if lattice is None:
        remarks.append("The nodes do not fill the configured lattice, so distances are unknown.")
    elif source is Source.FILES:
        remarks.append(f"Distances and maps take the nodes to be those of the {lattice} lattice.")
    return Findings(claims={}, remarks=tuple(remarks))
