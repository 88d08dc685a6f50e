"""Claims and remarks about the per-node tables."""

import logging

import numpy as np
import polars as pl

from boolchaos.analysis.dependence import MIN_PULSES
from boolchaos.analysis.node_tables import NodeTables
from boolchaos.analysis.settings import NmiSettings
from boolchaos.core.source import Source
from boolchaos.core.wording import counted, main_unit, name_nodes, quantity
from boolchaos.findings.intervals import (
    maximum_nmi,
    mean_interval,
    mean_over_nodes,
    spread_over_nodes,
)
from boolchaos.findings.model import Finding, Findings
from boolchaos.lattice.settings import LatticeSettings

Claims = dict[str, Finding]

_log = logging.getLogger(__name__)

_PAPER_NODES = LatticeSettings().nodes
_PAPER_RECORD = 40e-6  # seconds

_WHY_UNTESTED = {
    **dict.fromkeys(("rate", "rate_spread"), "no trace has a time base"),
    **dict.fromkeys(("bandwidth", "bandwidth_spread"), "no trace has a bandwidth in hertz"),
    "aggregate_rate": "the node count differs from the paper's, or there is no time base",
    **dict.fromkeys(("log_reduces_skew", "lag_nmi"), "no trace has enough pulses"),
}


def _short_record(nodes: pl.DataFrame) -> str | None:
    """Describe the typical record if it lasts less than half as long as the paper's."""
    timed = nodes.filter(pl.col("pulses") > 0, time_unit="s")
    if timed.is_empty():
        return None
    seconds = float(np.median((timed["pulses"] / timed["rate"]).to_numpy()))
    if round(seconds / _PAPER_RECORD, 6) >= 0.5:
        return None
    return f"records of {quantity(seconds, 's')} instead of {quantity(_PAPER_RECORD, 's')}"


def _rate_and_bandwidth(nodes: pl.DataFrame, unit: str, source: Source) -> tuple[Claims, list[str]]:
    claims: Claims = {}
    remarks = []
    comparable, short_record = nodes.filter(time_unit=unit), _short_record(nodes)
    for name, text, symbol in (("rate", "pulse rate", "S/s"), ("bandwidth", "bandwidth", "Hz")):
        values = comparable[name].drop_nulls().to_numpy()
        if not len(values):
            continue
        amount = quantity(values.mean(), symbol, unit, values.std() if len(values) > 1 else None)
        remarks.append(f"The {text} is {amount} ({counted(len(values), 'node')}).")
        if unit == "s":
            spread = spread_over_nodes(values / 1e6, source)
            if short_record and spread.value is not None:
                spread = spread.undecided(f"{short_record} add noise to the spread")
            claims |= {name: mean_over_nodes(values / 1e6, source), f"{name}_spread": spread}
    rates = comparable["rate"].to_numpy()
    if len(rates) > 1:
        remarks.append(
            f"The total pulse rate of all nodes is {quantity(rates.sum(), 'S/s', unit)}."
        )
    # The total is comparable with the paper's only for the same number of nodes.
    if unit == "s" and len(rates) == _PAPER_NODES:
        claims["aggregate_rate"] = mean_over_nodes(rates * len(rates) / 1e12, source)
    return claims, remarks


def _skew(nodes: pl.DataFrame, source: Source) -> Claims:
    skew, log_skew = nodes.select("skew", "log_skew").drop_nulls().to_numpy().T
    if not len(skew):
        return {}
    note = (
        f"mean skewness {skew.mean():.2f} for the widths and {log_skew.mean():.2f} for their "
        f"logarithms; true for {(abs(log_skew) < skew).sum():,} of {counted(len(skew), 'node')}"
    )
    finding = Finding(value=abs(log_skew.mean()) < skew.mean(), source=source, note=note)
    if len(skew) < 2:
        finding = finding.undecided("one node gives no interval")
    else:
        # The claim is that the means of both of these margins are positive.
        lows, highs = zip(*map(mean_interval, (skew - log_skew, skew + log_skew)), strict=True)
        ends = {"low": float(min(lows) > 0), "high": float(min(highs) > 0)}
        finding = finding.model_copy(update=ends)
    return {"log_reduces_skew": finding}


def _within_node_nmi(table: pl.DataFrame, source: Source) -> tuple[Claims, list[str]]:
    table = table.drop_nulls()
    if table.is_empty():
        return {}, []
    lag, nmi, floor = (table[name].to_numpy() for name in ("lag", "nmi", "shuffled"))
    peak = table.row(int(nmi.argmax()), named=True)
    # The lags of one node share its floor, so the nodes are the independent values.
    per_node = table.group_by("node").agg(pl.max("nmi", "shuffled"))
    finding = maximum_nmi(
        per_node["nmi"].to_numpy(),
        per_node["shuffled"].to_numpy(),
        # With fewer lags than the paper's, it takes more nodes to make as many comparisons.
        expected=round(_PAPER_NODES * max(1, NmiSettings().lags / lag.max())),
        note=f"{counted(len(per_node), 'node')}, lags 1–{lag.max()}",
        source=source,
    )
    remark = (
        f"Within a node, the maximum NMI is {peak['nmi']:.4f} (node {peak['node']}, lag "
        f"{peak['lag']}). The maximum after shuffling is {floor.max():.4f}. The mean NMI is "
        f"{nmi[lag == 1].mean():.4f} at lag 1"
    )
    if lag.max() > 1:
        remark += f" and {nmi[lag > 1].mean():.4f} at longer lags"
    remark += f", compared with {floor.mean():.4f} after shuffling."
    return {"lag_nmi": finding}, [remark]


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


def node_findings(tables: NodeTables, source: Source) -> Findings:
    """Return the claims and remarks about all nodes, and log a warning for any left out."""
    unit = main_unit(tables.nodes["time_unit"])
    rate_claims, remarks = _rate_and_bandwidth(tables.nodes, unit, source)
    nmi_claims, nmi_remarks = _within_node_nmi(tables.lag_nmi, source)
    if unit == "sample":
        remarks.insert(0, "The traces have no time base, so times are in samples.")
    if source is Source.ROUTED:
        remarks.append(
            "These rates and bandwidths are uncalibrated predictions from the delays of the iCE40 "
            "build. They have not been compared with a board."
        )
    if source is Source.VIRTUAL:
        remarks.append(
            "In the twin, the spread between nodes depends on twin.gate_spread, which is assumed "
            "and not measured. Agreement with the paper's spreads is therefore weak evidence."
        )
    left_out = _left_out(tables, unit)
    for remark in left_out:
        _log.warning("%s", remark)
    untested = {
        key: Finding(value=None, source=source, note=why) for key, why in _WHY_UNTESTED.items()
    }
    shortfalls = []
    if 2 * len(tables.nodes) < _PAPER_NODES:
        shortfalls.append(f"{counted(len(tables.nodes), 'node')} instead of {_PAPER_NODES:,}")
    if short_record := _short_record(tables.nodes):
        shortfalls.append(short_record)
    return Findings(
        claims=untested | rate_claims | _skew(tables.nodes, source) | nmi_claims,
        remarks=(*remarks, *nmi_remarks, *left_out),
        shortfalls=tuple(shortfalls),
    )
