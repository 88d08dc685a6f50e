"""A sweep's table and report, from findings that the test makes up."""

from pathlib import Path

import polars as pl
import pytest

from boolchaos.config.load import layers_of
from boolchaos.core.source import Source
from boolchaos.findings.model import Finding, Findings
from boolchaos.findings.paper import CLAIMS
from boolchaos.sweep import figure
from boolchaos.sweep.grid import parse_axis, plan_runs
from boolchaos.sweep.report import write_answer
from boolchaos.sweep.results import read_result
from boolchaos.sweep.verdicts import compare_verdicts

LABELS = ["=1+1", "<b>$x_$"]
AXES = [
    parse_axis(text) for text in ("nmi.bins=8,16", f"bench.label={str(LABELS)[1:-1]}", "seed=1,2")
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The bound on lag_nmi fails with 16 bins and seed 2. Only seed 1 has a value of K."""
    path = tmp_path_factory.mktemp("run") / "findings/all.json"
    found = []
    for run in plan_runs(AXES, layers_of(None, ["quick"], []), Path(), ["hdl"]):
        seed = run.config.seed
        values = {
            "lag_nmi": CLAIMS["lag_nmi"].value * run.config.nmi.bins * seed / 20,
            "zero_one_k": CLAIMS["zero_one_k"].value if seed == 1 else None,
            "no_fixed_point": 1,
        }
        claims = {key: Finding(value=v, source=Source.VIRTUAL) for key, v in values.items()}
        Findings(claims=claims).write(path)
        found.append(read_result(run, [path]))
    return found


def test_each_changing_verdict_is_traced_to_its_keys(results):
    changed, steady = compare_verdicts(AXES, results)
    assert {change.id: (change.causes, change.counts) for change in changed} == {
        "lag_nmi": (["nmi.bins", "seed"], 2 * [{"agrees": 2}] + 2 * [{"agrees": 1, "differs": 1}]),
        "zero_one_k": (["seed"], 4 * [{"agrees": 1, "not tested": 1}]),
    }
    assert steady == {"agrees": [CLAIMS["no_fixed_point"].text]}


def test_a_curve_shows_the_mean_and_the_range_over_the_seeds(results):
    drawn, data = figure.draw(AXES[0], AXES, results)
    mean, at_8, at_16 = drawn.axes[0].lines[:3]
    unit = CLAIMS["lag_nmi"].value / 20
    assert list(mean.get_xdata()) == pytest.approx([8, 16], abs=0.2)
    assert list(mean.get_ydata()) == pytest.approx([12 * unit, 24 * unit])
    assert [*at_8.get_ydata(), *at_16.get_ydata()] == pytest.approx(
        [8 * unit, 16 * unit, 16 * unit, 32 * unit]
    )
    assert data.filter(id="zero_one_k")["measured"].null_count() == 4


def test_text_stays_text_and_a_failed_run_is_named_but_has_no_rows(results, tmp_path):
    runs = [result.run for result in results]
    write_answer(tmp_path, AXES, runs, results[1:], {runs[0].name: "<i>broke"}, ["all"])
    table = pl.read_csv(tmp_path / "summary.csv")
    assert table.columns[:6] == ["nmi.bins", "bench.label", "seed", "id", "measured", "verdict"]
    assert set(table["bench.label"]) == {"'=1+1", "<b>$x_$"}
    assert table.filter(id="lag_nmi")["run"].to_list() == [run.name for run in runs[1:]]
    page = (tmp_path / "report.html").read_text()
    assert "&lt;i&gt;broke" in page
    assert "<b>" not in page
    assert page.count("<figure>") == len(list(tmp_path.glob("figures/*.png"))) == 2


def test_a_sweep_in_which_every_run_failed_still_has_a_table_and_a_report(results, tmp_path):
    runs = [result.run for result in results]
    write_answer(tmp_path, AXES, runs, [], {run.name: "broke" for run in runs}, ["all"])
    assert pl.read_csv(tmp_path / "summary.csv").is_empty()
    assert "8 of the 8 runs did not finish" in (tmp_path / "report.html").read_text()
