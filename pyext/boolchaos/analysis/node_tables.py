"""Build the per-node tables from each node's spectrum and pulse statistics."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from boolchaos.analysis.node_pulses import NodePulses
from boolchaos.analysis.node_spectra import NodeSpectrum

# The columns of the node table that are summarised, with their units.
QUANTITIES = {
    "rate": "1/{time}",
    "bandwidth": "1/{time}",
    "correlation_time": "{time}",
    "mean_width": "{time}",
    "mean_high_width": "{time}",
    "mean_low_width": "{time}",
    "log_width_spread": "octaves",
    "skew": "",
    "log_skew": "",
    "lag_nmi": "",
    "lag_nmi_shuffled": "",
}

_REALS, _COUNTS = pl.List(pl.Float64), pl.List(pl.Int64)
_TYPES = {"node": pl.Int64(), "time_unit": pl.String(), "pulses": pl.Int64()}
_TYPES |= dict.fromkeys(("high", "low"), _COUNTS)
_TYPES |= dict.fromkeys(("frequency", "density", "lag", "autocorrelation"), _REALS)
_TYPES |= dict.fromkeys(("edges", "nmi", "shuffled"), _REALS)


class NodeTables(NamedTuple):
    """The per-node tables. `nodes` has one row per node; the others, one per node and point."""

    nodes: pl.DataFrame
    spectra: pl.DataFrame
    autocorrelation: pl.DataFrame
    widths: pl.DataFrame
    lag_nmi: pl.DataFrame


def _to_table(
    records: Sequence[NodePulses | NodeSpectrum], kind: type[NodePulses | NodeSpectrum]
) -> pl.DataFrame:
    return pl.DataFrame(
        {name: [getattr(record, name) for record in records] for name in kind.model_fields},
        schema={name: _TYPES.get(name, pl.Float64()) for name in kind.model_fields},
    )


def node_tables(pulses: Sequence[NodePulses], spectra: Sequence[NodeSpectrum]) -> NodeTables:
    """Join the pulse statistics and the spectra into tables, in node order."""
    wide = _to_table(pulses, NodePulses).join(
        _to_table(spectra, NodeSpectrum), on=["node", "time_unit"]
    )
    edges = pl.col("edges").list
    wide = wide.sort("node").with_columns(
        lag_nmi=pl.col("nmi").list.max(),
        lag_nmi_shuffled=pl.col("shuffled").list.max(),
        width_from=edges.reverse().list.slice(1).list.reverse(),
        width_to=edges.slice(1),
    )

    def long_form(*columns: str) -> pl.DataFrame:
        present = wide.filter(pl.col(columns[0]).list.len() > 0)
        return present.select("node", *columns, "time_unit").explode(columns)

    lag = pl.int_range(1, pl.len() + 1).over("node").alias("lag")
    return NodeTables(
        nodes=wide.select("node", "threshold", "pulses", *QUANTITIES, "time_unit"),
        spectra=long_form("frequency", "density"),
        autocorrelation=long_form("lag", "autocorrelation"),
        widths=long_form("width_from", "width_to", "high", "low"),
        lag_nmi=long_form("nmi", "shuffled").select("node", lag, "nmi", "shuffled"),
    )


def summarise(nodes: pl.DataFrame, time_unit: str) -> pl.DataFrame:
    """Return the mean, population standard deviation, minimum and maximum of each quantity.

    Nodes that lack a quantity are left out of its row.
    """
    rows = []
    for name, unit in QUANTITIES.items():
        comparable = nodes.filter(pl.col("time_unit") == time_unit) if "{time}" in unit else nodes
        values = comparable[name].drop_nulls().to_numpy()
        statistics: list[float | None] = [None] * 4
        if len(values):
            statistics = [values.mean(), values.std(), values.min(), values.max()]
        rows.append((name, unit.format(time=time_unit), len(values), *statistics))
    schema = {"quantity": pl.String(), "unit": pl.String(), "nodes": pl.Int64()}
    schema |= dict.fromkeys(("mean", "spread", "min", "max"), pl.Float64())
    return pl.DataFrame(rows, schema, orient="row")
