"""What the tables of every node say, as claims and remarks."""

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
    "aggregate_rate": (None, "this run has another number of nodes, or no time base"),
    **dict.fromkeys(("log_reduces_skew", "lag_nmi"), (None, "no trace has enough pulses")),
}


def _speed(overall: Summary, unit: str) -> tuple[Claims, list[str]]:
    claims: Claims = {}
    remarks = []
    for name, text, symbol in (("rate", "pulse rate", "S/s"), ("bandwidth", "bandwidth", "Hz")):
        row = overall[name]
        if not row["nodes"]:
            continue
        nodes, spread = counted(row["nodes"], "node"), row["spread"] if row["nodes"] > 1 else None
        remarks.append(f"The {text} is {quantity(row['mean'], symbol, unit, spread)} ({nodes}).")
        if unit == "s":
            claims[name] = (row["mean"] / 1e6, nodes)
            claims[f"{name}_spread"] = (None if spread is None else spread / 1e6, nodes)
    count = overall["rate"]["nodes"]
    if count > 1:
        total = overall["rate"]["mean"] * count
        remarks.append(f"Together the nodes give {quantity(total, 'S/s', unit)}.")
        # A sum over another number of nodes is not the paper's quantity.
        if unit == "s" and count == LatticeSettings().nodes:
            claims["aggregate_rate"] = (total / 1e12, counted(count, "node"))
    return claims, remarks


def _skew(nodes: pl.DataFrame) -> Claims:
    skew, logged = nodes.select("skew", "log_skew").drop_nulls().to_numpy().T
    if not len(skew):
        return {}
    note = (
        f"mean skewness {skew.mean():.2f}, of the logarithms {logged.mean():.2f}; "
        f"true of {(abs(logged) < skew).sum():,} of {counted(len(skew), 'node')}"
    )
    return {"log_reduces_skew": (float(abs(logged.mean()) < skew.mean()), note)}


def _memory(table: pl.DataFrame) -> tuple[Claims, list[str]]:
    table = table.drop_nulls()
    if table.is_empty():
        return {}, []
    lag, found, floor = (table[name].to_numpy() for name in ("lag", "nmi", "shuffled"))
    worst = table.row(int(found.argmax()), named=True)
    nodes = counted(table["node"].n_unique(), "node")
    note = f"shuffled floor {floor.max():.4f}; {nodes}, lags 1–{lag.max()}"
    remark = (
        f"Within a node, NMI is largest at lag {worst['lag']} of node {worst['node']}: "
        f"{worst['nmi']:.4f}, against {floor.max():.4f} for the largest after shuffling. "
        f"Against a mean floor of {floor.mean():.4f}, it averages {found[lag == 1].mean():.4f} at "
        "lag 1"
    )
    later = f" and {found[lag > 1].mean():.4f} at later lags." if lag.max() > 1 else "."
    return {"lag_nmi": (worst["nmi"], note)}, [remark + later]


def _left_out(tables: NodeTables, unit: str) -> list[str]:
    lags = tables.lag_nmi.group_by("node").len("lags")
    nodes = tables.nodes.join(lags, on="node", how="left")
    has_spectrum = pl.col("node").is_in(tables.spectra["node"].unique().to_list())
    reasons = {
        "No time base, so left out of mean rates, times and frequencies": (
            pl.col("time_unit") != unit
        ),
        "No spectrum, as the trace is constant or too short": ~has_spectrum,
        "No bandwidth, as the spectrum does not fall 10 dB from a plateau": (
            has_spectrum & pl.col("bandwidth").is_null()
        ),
        f"No NMI, for want of {MIN_PULSES} pulses of varying width": pl.col("lag_nmi").is_null(),
        "Lags only up to half the number of pulses": pl.col("lags") < pl.col("lags").max(),
    }
    named = {reason: nodes.filter(test)["node"] for reason, test in reasons.items()}
    return [f"{reason}: {name_nodes(found)}." for reason, found in named.items() if len(found)]


def node_findings(tables: NodeTables, summary: pl.DataFrame, source: Source) -> Findings:
    """Claims and remarks on every node. What was left out is logged as a warning too."""
    unit = main_unit(tables.nodes["time_unit"])
    speed, remarks = _speed({row["quantity"]: row for row in summary.iter_rows(named=True)}, unit)
    memory, on_memory = _memory(tables.lag_nmi)
    if unit == "sample":
        remarks.insert(0, "The traces have no time base, so times are in samples.")
    if source is Source.VIRTUAL:
        remarks.append(
            "The twin's spreads over nodes depend on twin.gate_spread, which is assumed, not "
            "measured, so their agreement with the paper is weak evidence."
        )
    left_out = _left_out(tables, unit)
    for remark in left_out:
        _log.warning("%s", remark)
    claims = _UNTESTED | speed | _skew(tables.nodes) | memory
    return Findings(
        claims={key: Finding(value=v, source=source, note=n) for key, (v, n) in claims.items()},
        remarks=(*remarks, *on_memory, *left_out),
    )
