"""Run the characterisation stages in sequence, on traces with known results."""

import logging
from itertools import combinations

import numpy as np
import polars as pl
import pytest

from boolchaos.analysis.settings import PulseSettings, SpectrumSettings
from boolchaos.analysis.trains import write_trains
from boolchaos.core.source import Source
from boolchaos.core.storage import sha256
from boolchaos.core.tables import read_table
from boolchaos.findings.claims import verdict
from boolchaos.findings.model import Findings
from boolchaos.findings.paper import CLAIMS
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.stages import (
    all_pairs,
    array_rates,
    figures,
    node_pulses,
    node_spectra,
    node_tables,
    pair_nmi,
    pulses,
)
from boolchaos.waveforms.traces import StoredTrace, TraceIndex
from support.telegraph import plain_nmi, plain_widths, telegraph, train_of

SMALL = LatticeSettings(rows=2, cols=2)
NODE_TABLES = ("nodes", "spectra", "autocorrelation", "widths", "lag_nmi")
FILES = {"source": Source.FILES}
NMI = {"bins": 32, "seed": 1}


class Run:
    """Run the stages on `signals`, each a tuple of node, acquisition, samples and dt."""

    def __init__(self, folder, signals, shards=2, threads=1, max_nodes=99):
        self.folder = folder
        folder.mkdir(exist_ok=True)
        traces = []
        for node, acquisition, samples, dt in signals:
            path = folder / f"{node}.npy"
            np.save(path, [samples])
            fields = {"path": str(path), "sha256": sha256(path), "row": 0, "gain": 1, "offset": 0}
            traces.append(StoredTrace(node=node, acquisition=acquisition, dt=dt, **fields))
        self.traces, self.trains, spectra, records = (
            [folder / f"{shard}.{end}" for shard in range(shards)]
            for end in ("json", "npz", "spectra", "pulses")
        )
        for shard, (index, trains) in enumerate(zip(self.traces, self.trains, strict=True)):
            TraceIndex(traces=traces[shard::shards], **FILES).write(index)
            pulses.main(traces=index, trains=trains, pulses=PulseSettings())
            node_spectra.main(traces=index, shard=spectra[shard], spectrum=SpectrumSettings())
            node_pulses.main(pulses=trains, shard=records[shard], lags=100, **NMI)
        tables = self.paths("", *NODE_TABLES, "summary", "findings")
        node_tables.main(pulse_shards=records, spectrum_shards=spectra, **tables, **FILES)
        shared = {"pulses": self.trains, "lattice": SMALL, **NMI, **FILES}
        tables = self.paths("all_", "pairs", "distance", "counts", "findings")
        all_pairs.main(max_nodes=max_nodes, threads=threads, **tables, **shared)
        tables = self.paths("pair_", "pairs", "distance", "levels", "findings")
        pair_nmi.main(each_pair=False, **tables, **shared)

    def paths(self, prefix, *names):
        return {name: self.folder / f"{prefix}{name}.out" for name in names}

    def table(self, name):
        return read_table(self.folder / f"{name}.out")

    def findings(self, prefix=""):
        return Findings.read(self.folder / f"{prefix}findings.out")

    def remarks(self, prefix=""):
        return " ".join(self.findings(prefix).remarks)

    def panels(self):
        """Draw the figures, and return the letters of the panels that show data."""
        pngs = [self.folder / f"{name}.png" for name in ("figure2", "every_node", "between_nodes")]
        counts, far = self.paths("all_", "counts", "distance").values()
        pairs, near, levels = self.paths("pair_", "pairs", "distance", "levels").values()
        figures.main(
            figures=pngs,
            traces=self.traces,
            pulses=self.trains,
            pairs=pairs,
            node=1,
            lattice=SMALL,
            counts=counts,
            all_pairs=far,
            matrix=near,
            levels=levels,
            **self.paths("", *NODE_TABLES),
            **FILES,
        )
        return ["".join(sorted(set(read_table(png.with_suffix(".csv"))["panel"]))) for png in pngs]


def lattice_signals():
    """Return eight nodes, two per acquisition. Node 2 is node 1 delayed by 3 ns."""
    samples = [telegraph(100_000, 20, node) for node in range(8)]
    samples[1] = np.roll(samples[0], 3)
    return [(index + 1, str(index // 2), each, 1e-9) for index, each in enumerate(samples)]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return Run(tmp_path_factory.mktemp("whole"), lattice_signals())


def test_node_statistics_equal_a_plain_reference(whole):
    widths = [plain_widths(samples, 0.5) for _, _, samples, _ in lattice_signals()]
    rates = np.array([len(each) / 100e-6 for each in widths])
    claims, logs = whole.findings().claims, np.log2(widths[4])
    np.testing.assert_allclose(whole.table("nodes")["rate"], rates)
    assert claims["rate"].value == pytest.approx(rates.mean() / 1e6)
    assert claims["rate_spread"].value == pytest.approx(rates.std() / 1e6)
    assert claims["bandwidth"].value == pytest.approx(3e3 / (20 * np.pi), rel=0.1)
    assert claims["log_reduces_skew"].value == 1
    lags = whole.table("lag_nmi")
    assert lags.filter(node=5, lag=100)["nmi"].item() == pytest.approx(
        plain_nmi(logs, logs, lag=100)
    )
    assert claims["lag_nmi"].value == pytest.approx(lags["nmi"].max())
    assert lags["shuffled"].mean() == pytest.approx(lags["nmi"].mean(), rel=0.03)
    counts = whole.table("widths").filter(node=5)
    assert counts["high"].sum() + counts["low"].sum() == len(logs)


def test_a_small_run_says_so_and_leaves_its_nmi_undecided(whole):
    found = whole.findings()
    assert found.shortfalls == ("8 nodes instead of 1,152",)
    assert verdict(CLAIMS["lag_nmi"], found.claims["lag_nmi"]) == "inconclusive"
    assert verdict(CLAIMS["rate"], found.claims["rate"]) == "differs"
    assert verdict(CLAIMS["log_reduces_skew"], found.claims["log_reduces_skew"]) == "agrees"


def test_a_copy_stands_out_above_the_floor_and_pairs_apart_are_labelled(whole):
    pairs = whole.table("all_pairs")
    assert pairs.select("node_a", "node_b").rows() == list(combinations(range(1, 9), 2))
    assert pairs.filter(together=1)["node_a"].to_list() == [1, 3, 5, 7]
    assert pairs["distance"].value_counts().sort("distance").rows() == [(1, 12), (2, 12), (3, 4)]
    np.testing.assert_allclose(pairs["nmi"], whole.table("pair_pairs")["nmi"], atol=1e-6)
    assert pairs["shuffled"].max() < 0.05
    assert "Not captured together: 24 pairs" in whole.remarks("all_")
    assert "not all pairs captured together" in whole.findings("pair_").claims["pair_nmi"].note
    peak = whole.table("pair_levels").sort("nmi").row(-1, named=True)
    assert (peak["lag"], peak["nmi_max"], peak["pairs"]) == pytest.approx((3e-9, 1, 4))


def test_the_figures_show_the_tables(whole):
    assert whole.panels() == ["abcd", "abcdefg", "abcd"]
    two, every = (read_table(whole.folder / f"{name}.csv") for name in ("figure2", "every_node"))
    pulses = whole.table("nodes")["pulses"][0]
    assert two.filter(panel="b", series="both")["y"].sum() == pulses
    logs = two.filter(panel="c", series="both")
    assert (logs["y"] * (logs["x_to"] - logs["x"])).sum() == pytest.approx(pulses)
    # A telegraph signal of height 1 has a plateau of half its mean pulse width.
    assert every.filter(panel="a")["mean"][0] == pytest.approx(10 * np.log10(10e-9), abs=1)


def test_tables_do_not_depend_on_shards_or_threads(whole, tmp_path):
    Run(tmp_path, lattice_signals(), shards=9, threads=2)
    outputs = sorted(tmp_path.glob("*.out"))
    assert len(outputs) == 15
    for path in outputs:
        assert path.read_bytes() == (whole.folder / path.name).read_bytes(), path.name


def test_each_pair_is_compared_on_its_own_acquisition(tmp_path):
    trains = []
    for a, b in combinations(range(1, 9), 2):
        same = telegraph(5000, 10, 10 * a + b)
        trains += [train_of(same, node, f"{a}-{b}") for node in (a, b)]
    write_trains(trains, tmp_path / "1.npz")
    outputs = {name: tmp_path / name for name in ("pairs", "distance", "levels", "findings")}
    pair_nmi.main(
        pulses=[tmp_path / "1.npz"], lattice=SMALL, each_pair=True, **outputs, **NMI, **FILES
    )
    pairs = read_table(outputs["pairs"])
    assert (len(pairs), pairs["nmi"].min(), pairs["together"].min()) == (28, 1, 1)
    assert pairs["shuffled"].max() < 0.3
    assert "8 nodes, each pair" in Findings.read(outputs["findings"]).claims["pair_nmi"].note


def test_mixed_traces_are_analysed_as_far_as_possible(tmp_path, caplog):
    signals = [
        (2, "a", telegraph(60_000, 20, 1), 1e-9),
        (3, "b", telegraph(1500, 10, 2) * 2 - 1, 4e-9),
        (7, "c", telegraph(30_000, 20, 3), None),
        (10, "d", np.zeros(5000, np.int8), 1e-9),
        (11, "e", np.int8([0, 1, 0]), 1e-9),
        (40, "f", telegraph(9000, 20, 4), 1e-9),
    ]
    with caplog.at_level(logging.WARNING):
        run = Run(tmp_path, signals, max_nodes=5)
    assert "node 3: the signal is bipolar" in caplog.text
    assert "set pulses.threshold to midpoint" in caplog.text
    assert run.table("nodes")["node"].to_list() == [2, 3, 7, 10, 11, 40]
    for said in ("no time base: node 7.", "too short: nodes 10–11.", "of pulses: node 3."):
        assert said in run.remarks()
    for said in ("pulses: nodes 10–11.", "nmi.max_nodes: node 40.", "distances are unknown"):
        assert said in run.remarks("all_")
    assert run.table("all_pairs")["distance"].null_count() == 3
    assert run.panels() == ["abcd", "abcdefg", "a"]


def test_one_trace_without_a_time_base_claims_no_rate(tmp_path):
    run = Run(tmp_path, [(1, "a", telegraph(60_000, 20, 1), None)])
    tested = {key for key, found in run.findings().claims.items() if found.value is not None}
    assert tested == {"log_reduces_skew", "lag_nmi"}
    assert "times are in samples" in run.remarks()
    assert run.table("summary").filter(quantity="rate")["unit"].item() == "1/sample"
    assert run.panels() == ["abc", "abcdefg", ""]


def test_a_flat_trace_still_gives_every_output(tmp_path):
    run = Run(tmp_path, [(4, "a", np.ones(999, np.int8), 1e-9)])
    assert run.findings().claims["rate"].value == 0
    assert run.panels() == ["a", "e", ""]


def test_the_array_separates_counting_noise_from_true_spread(tmp_path):
    lattice = LatticeSettings(rows=8, cols=8, copies=2)
    widths = [20 if node <= 128 else 25 for node in range(1, 257)]
    trains = [train_of(telegraph(5000, w, node), node) for node, w in enumerate(widths, start=1)]
    write_trains(trains, tmp_path / "1.npz")
    rates, findings = tmp_path / "rates.csv", tmp_path / "findings.json"
    array_rates.main(
        pulses=[tmp_path / "1.npz"], rates=rates, findings=findings, lattice=lattice, **FILES
    )
    claims = Findings.read(findings).claims
    assert claims["array_rate"].value == pytest.approx(45, rel=0.02)
    assert float(claims["array_rate_spread"].note.split()[0]) == pytest.approx(5, abs=0.4)
    assert claims["array_rate_spread"].value > 5.5
    assert claims["array_aggregate_rate"].value is None
    figures.main(figures=[tmp_path / "array_rates.png"], array=rates, **FILES)
    means = (
        read_table(tmp_path / "array_rates.csv").group_by("copy").agg(pl.mean("rate")).sort("copy")
    )
    np.testing.assert_allclose(means["rate"], [50e6, 40e6], rtol=0.02)
