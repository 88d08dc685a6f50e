"""Claims and remarks about the per-node tables."""

import logging
from typing import Any

import polars as pl

from boolchaos.analysis.dependence import MIN_PULSES
from boolchaos.analysis.node_tables import NodeTables
from boolchaos.core.source import Source
from boolchaos.core.wording import counted, main_unit, name_nodes, quantity
from boolchaos.findings.model import Finding, Findings
from boolchaos.lattice.settings import LatticeSettings

Claims = dict[str, tuple[float | None, str]]
Summary = dict[str, dict[str, Any]]

_log = logging.getLogger(__name__)

_UNTESTED: Claims = {
    **dict.fromkeys(("rate", "rate_spread"), (None, "no trace has a time base")),
    **dict.fromkeys(("bandwidth", "bandwidth_spread"), (None, "no trace has a bandwidth in hertz")),
    "aggregate_rate": (None, "the node count differs from the paper's, or there is no time base"),
    **dict.fromkeys(("log_reduces_skew", "lag_nmi"), (None, "no trace has enough pulses")),
}


def _rate_and_bandwidth(overall: Summary, unit: str) -> tuple[Claims, list[str]]:
    claims: Claims = {}
    remarks = []
    for name, text, symbol in (("rate", "pulse rate", "S/s"), ("bandwidth", "bandwidth", "Hz")):
        row = overall[name]
        if not row["nodes"]:
            continue
        nodes = counted(row["nodes"], "node")
        spread = row["spread"] if row["nodes"] > 1 else None
        remarks.append(f"The {text} is {quantity(row['mean'], symbol, unit, spread)} ({nodes}).")
        if unit == "s":
            claims[name] = (row["mean"] / 1e6, nodes)
            claims[f"{name}_spread"] = (None if spread is None else spread / 1e6, nodes)
    count = overall["rate"]["nodes"]
    if count > 1:
        total = overall["rate"]["mean"] * count
        remarks.append(f"The total pulse rate of all nodes is {quantity(total, 'S/s', unit)}.")
        # The total is comparable with the paper's only for the same number of nodes.
        if unit == "s" and count == LatticeSettings().nodes:
            claims["aggregate_rate"] = (total / 1e12, counted(count, "node"))
    return claims, remarks


def _skew(nodes: pl.DataFrame) -> Claims:
    skew, log_skew = nodes.select("skew", "log_skew").drop_nulls().to_numpy().T
    if not len(skew):
        return {}
    note = (
        f"mean skewness {skew.mean():.2f} for the widths and {log_skew.mean():.2f} for their "
        f"logarithms; true for {(abs(log_skew) < skew).sum():,} of {counted(len(skew), 'node')}"
    )
    return {"log_reduces_skew": (float(abs(log_skew.mean()) < skew.mean()), note)}


def _within_node_nmi(table: pl.DataFrame) -> tuple[Claims, list[str]]:
    table = table.drop_nulls()
    if table.is_empty():
        return {}, []
    lag, nmi, floor = (table[name].to_numpy() for name in ("lag", "nmi", "shuffled"))
    peak = table.row(int(nmi.argmax()), named=True)
    nodes = counted(table["node"].n_unique(), "node")
    note = f"shuffled floor {floor.max():.4f}; {nodes}, lags 1–{lag.max()}"
    remark = (
        f"Within a node, the maximum NMI is {peak['nmi']:.4f} (node {peak['node']}, lag "
        f"{peak['lag']}). The maximum after shuffling is {floor.max():.4f}. The mean NMI is "
        f"{nmi[lag == 1].mean():.4f} at lag 1"
    )
    if lag.max() > 1:
        remark += f" and {nmi[lag > 1].mean():.4f} at longer lags"
    remark += f", compared with {floor.mean():.4f} after shuffling."
    return {"lag_nmi": (peak["nmi"], note)}, [remark]


def _left_out(tables: NodeTables, unit: str) -> list[str]:
    """Return remarks that name the nodes that each analysis left out, and say why."""
    lags = tables.lag_nmi.group_by("node").len("lags")
    nodes = tables.nodes.join(lags, on="node", how="left")
    has_spectrum = pl.col("node").is_in(tables.spectra["node"].unique().to_list())
    reasons = {
        "Left out of the mean rates, times and frequencies, because there is no time base": (
            pl.col("time_unit") != unit
        ),
        "No spectrum, because the trace is constant or too short": ~has_spectrum,
        "No bandwidth, because the spectrum does not fall 10 dB from a plateau": (
            has_spectrum & pl.col("bandwidth").is_null()
        ),
        f"No NMI, because there are fewer than {MIN_PULSES} pulses or all have the same width": (
            pl.col("lag_nmi").is_null()
        ),
        "Lags are limited to half the number of pulses": pl.col("lags") < pl.col("lags").max(),
    }
    named = {reason: nodes.filter(test)["node"] for reason, test in reasons.items()}
    return [f"{reason}: {name_nodes(found)}." for reason, found in named.items() if len(found)]


def node_findings(tables: NodeTables, summary: pl.DataFrame, source: Source) -> Findings:
    """Return the claims and remarks about all nodes, and log a warning for any left out."""
    unit = main_unit(tables.nodes["time_unit"])
    overall = {row["quantity"]: row for row in summary.iter_rows(named=True)}
    rate_claims, remarks = _rate_and_bandwidth(overall, unit)
    nmi_claims, nmi_remarks = _within_node_nmi(tables.lag_nmi)
    if unit == "sample":
        remarks.insert(0, "The traces have no time base, so times are in samples.")
    if source is Source.VIRTUAL:
        remarks.append(
            "In the twin, the spread between nodes depends on twin.gate_spread, which is assumed "
            "and not measured. Agreement with the paper's spreads is therefore weak evidence."
        )
    left_out = _left_out(tables, unit)
    for remark in left_out:
        _log.warning("%s", remark)
    claims = _UNTESTED | rate_claims | _skew(tables.nodes) | nmi_claims
    return Findings(
        claims={
            key: Finding(value=value, source=source, note=note)
            for key, (value, note) in claims.items()
        },
        remarks=(*remarks, *nmi_remarks, *left_out),
    )
