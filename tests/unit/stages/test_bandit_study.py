"""Test the bandit stages, from files of pulses to tables, findings and figures."""

from importlib import import_module

import numpy as np
import polars as pl
import pytest

from boolchaos import thompson, tug_of_war
from boolchaos.bandits import rows
from boolchaos.bandits.baselines import BASELINES, Baseline
from boolchaos.bandits.controls import CONTROLS, RATIOS, ControlTables
from boolchaos.bandits.feed import open_feed
from boolchaos.bandits.laws import fit_laws
from boolchaos.bandits.problems import benchmark
from boolchaos.bandits.sweep import Study
from boolchaos.config import load_config
from boolchaos.core.seeds import derive
from boolchaos.core.source import Source
from boolchaos.core.tables import read_table
from boolchaos.errors import InputError
from boolchaos.findings.bandit_controls import control_findings
from boolchaos.findings.bandit_scaling import scaling_findings
from boolchaos.findings.model import Findings
from boolchaos.findings.paper import CLAIMS
from boolchaos.findings.policy_looks import LOOKS, Look
from boolchaos.report.figures import own_problem
from support import bandits as plain

SMALL = ["bandit.runs=30", "bandit.controls={runs: 60, tuning_runs: 10, k: {step: 0.2}}"]


def run_stage(name, **arguments):
    import_module(f"boolchaos.stages.{name}").main(**arguments)


def study(folder, lengths, *assignments, source=Source.VIRTUAL, threads=1):
    """Run the computing stages; return all claims and remarks."""
    bandit = load_config(assignments=[*SMALL, *assignments]).bandit

    def files(stem, *names):
        return {name: folder / f"{stem}_{name}.csv" for name in names}

    common = {"arms": bandit.arms, "plays": bandit.plays, "seed": 1, "threads": threads}
    run_stage("bandit_baselines", **files("base", "points", "curves"), runs=bandit.runs, **common)
    common |= {"pulses": plain.write_pulses(folder / "1.npz", lengths), "source": source}
    common |= {"plays_per_arm": bandit.plays_per_arm, "omega": bandit.omega}
    run_stage(
        "bandit_sweep",
        **files("tow", "points", "sweep", "curves", "example"),
        findings=folder / "tow.json",
        runs=bandit.runs,
        paper_k=bandit.paper_k,
        ks=bandit.sweep,
        shown=bandit.example,
        **common,
    )
    run_stage(
        "bandit_controls",
        **files("control", "points", "sweep", "ratios"),
        findings=folder / "control.json",
        controls=bandit.controls,
        **common,
    )
    run_stage(
        "bandit_scaling",
        points=[folder / f"{stem}_points.csv" for stem in ("tow", "base", "control")],
        curves=[folder / f"{stem}_curves.csv" for stem in ("tow", "base")],
        **files("all", "scaling", "laws"),
        findings=folder / "all.json",
        entropy_arms=bandit.entropy_arms,
        source=source,
    )
    found = [Findings.read(path) for path in sorted(folder.glob("*.json"))]
    claims = {key: claim for part in found for key, claim in part.claims.items()}
    return claims, " ".join(remark for part in found for remark in part.remarks)


def draw_all(folder):
    """Draw the figures; return the panels that have data, by figure."""
    names = ("figure3", "figure4", "regret_against_k", "controls")
    run_stage(
        "figures",
        figures=[folder / f"{name}.png" for name in names],
        source=Source.VIRTUAL,
        run=folder / "tow_example.csv",
        points=folder / "all_scaling.csv",
        laws=folder / "all_laws.csv",
        curves=[folder / "tow_curves.csv", folder / "base_curves.csv"],
        sweep=folder / "tow_sweep.csv",
        ratios=folder / "control_ratios.csv",
        control_sweep=folder / "control_sweep.csv",
        entropy_arms=(16, 128),
        paper_k={4: 0.15},
    )
    tables = {name: read_table(folder / f"{name}.csv").to_dict() for name in names}
    return {name: "".join(sorted(set(table.get("panel", "")))) for name, table in tables.items()}


def test_a_study_of_sizes_that_the_paper_lacks(tmp_path):
    lengths = dict.fromkeys(range(1, 65), 5000)
    options = "bandit.arms=[64, 4, 6, 7]", "bandit.plays=2500", "bandit.paper_k.7=0.3"
    claims, remarks = study(tmp_path, lengths, *options)
    table = read_table(tmp_path / "all_scaling.csv")
    assert not table["policy", "arms"].is_duplicated().any()
    sizes = dict(table.group_by("policy").agg("arms").iter_rows())
    policies = ("tow", "tow_own_runs", "tow_paper_k", "ucb1_tuned", "thompson")
    assert sizes == {p: [4, 6, 7, 64] for p in policies} | {c: [7, 64] for c in CONTROLS}
    computed = set(table.filter(source=Source.COMPUTED.value)["policy"])
    assert computed == {"ucb1_tuned", "thompson", "control_gaussian", "control_uniform"}

    fresh, own, paper = (table.filter(policy=policy) for policy in policies[:3])
    best = read_table(tmp_path / "tow_sweep.csv").filter("best")
    assert own["k", "regret"].rows() == best["k", "last_regret"].rows()
    assert fresh["k"].equals(own["k"])
    assert (fresh["regret"] != own["regret"]).all()
    assert paper["k"].to_list() == [0.15, fresh["k"][1], 0.3, 0.64]
    moved, fixed = (table.filter(policy=f"control_{c}") for c in ("best_moved", "recorded"))
    assert moved["k"].equals(fixed["k"])
    assert (moved["regret"] != fixed["regret"]).all()
    assert table["regret"].is_between(table["regret_low"], table["regret_high"]).all()

    assert set(claims) <= set(CLAIMS)
    assert sum(key.endswith(("_prefactor", "_exponent")) for key in claims) == 13
    assert claims["final_cdr"].value == pytest.approx(paper["last_cdr"].min())
    assert claims["best_k_64"].value == fresh["k"][3]
    assert claims["printed_omega"].value < 0.3
    assert claims["entropy_drops_first"].value == 1
    assert "windows overlap" in remarks
    assert "no k for 6 arms" in remarks
    panels = draw_all(tmp_path)
    assert (panels["figure3"], panels["figure4"]) == ("bcde", "abcdef")


def test_a_policy_added_by_the_documented_recipe_changes_no_claim(tmp_path, monkeypatch):
    lengths, options = dict.fromkeys(range(1, 17), 2500), ["bandit.arms=[4, 8, 16]"]
    options += ["bandit.plays=1200", "bandit.controls.arms=[]"]
    before, after = tmp_path / "before", tmp_path / "after"
    expected_claims, _ = study(before, lengths, *options)

    # Step 1. This policy cheats, so it would overturn any claim that took it into account.
    def dummy(probabilities, plays, runs, seed, threads):
        easier = np.where(probabilities == probabilities.max(), 1.0, 0.0)
        return thompson(easier, plays, runs, seed, threads)

    # Steps 2 and 3.
    monkeypatch.setitem(BASELINES, "dummy", Baseline(play=dummy))
    monkeypatch.setitem(LOOKS, "dummy", Look("Dummy", colour="C3", line=":", marker="D"))

    claims, _ = study(after, lengths, *options)
    assert claims == expected_claims
    assert claims["entropy_drops_first"].value is not None
    scaling = read_table(after / "all_scaling.csv")
    assert scaling.filter(policy="dummy")["arms"].to_list() == [4, 8, 16]
    others = scaling.filter(pl.col("policy") != "dummy")
    assert others.equals(read_table(before / "all_scaling.csv"))
    assert "dummy" in read_table(after / "all_laws.csv")["policy"]

    draw_all(after)
    shown = read_table(after / "figure4.csv")
    assert set(shown.filter(policy="dummy")["panel"]) == set("cde")
    curves = rows.load(rows.CURVES, after / "base_curves.csv").filter(arms=4)
    figure, shown = own_problem.draw(curves, rows.load(rows.SWEEP))
    assert set(shown.filter(policy="dummy")["panel"]) == set("ab")
    assert "Dummy" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_every_baseline_has_a_look():
    assert set(LOOKS) == {"tow", *BASELINES}


@pytest.mark.filterwarnings("error")
def test_the_study_does_not_warn_about_more_nodes_than_pulses(tmp_path):
    study(tmp_path, dict.fromkeys(range(1, 33), 25), "bandit.arms=[32]", "bandit.plays=20")
    played = set(read_table(tmp_path / "all_scaling.csv")["policy"])
    assert {"tow", "control_recorded"} <= played


def test_tables_are_the_same_bytes_on_one_thread_and_two(tmp_path):
    for threads in (1, 2):
        lengths, folder = dict.fromkeys(range(1, 9), 900), tmp_path / str(threads)
        study(folder, lengths, "bandit.arms=[4, 8]", "bandit.plays=600", threads=threads)
    for path in (tmp_path / "1").iterdir():
        assert path.read_bytes() == (tmp_path / "2" / path.name).read_bytes()


def test_with_one_short_trace_only_the_baselines_are_played(tmp_path):
    claims, remarks = study(
        tmp_path, {1: 4}, "bandit.arms=[4]", "bandit.plays=9", source=Source.FILES
    )
    assert set(read_table(tmp_path / "all_scaling.csv")["policy"]) == {"ucb1_tuned", "thompson"}
    assert all(claim.value is None for claim in claims.values())
    assert "left out node 1" in remarks
    assert draw_all(tmp_path)["figure4"] == "cde"


def test_files_shrink_the_study_and_say_how(tmp_path):
    lengths = {2: 30, 3: 5, 7: 23, 9: 40}
    _, remarks = study(
        tmp_path, lengths, "bandit.arms=[4, 8]", "bandit.plays=200", source=Source.FILES
    )
    table = read_table(tmp_path / "all_scaling.csv")
    assert table.filter(policy="tow")["arms", "last_play"].rows() == [(3, 17)]
    for words in ("left out node 3", "left out 4, 8 arms", "has 23 pulses", "No k reached"):
        assert words in remarks
    assert draw_all(tmp_path)["figure3"] == "bcde"


def test_arm_i_takes_the_ith_node_present(tmp_path):
    paths = plain.write_pulses(tmp_path / "1.npz", {10: 60, 2: 50, 9: 70})
    signals = open_feed(paths, [3], 40, 0, Source.LAB).signals(3)
    for column, node in zip(signals.T, (2, 9, 10), strict=True):
        np.testing.assert_allclose(column, plain.log_widths(50, (0, node)), atol=1e-6)


def test_a_capture_too_small_for_the_study_is_an_error(tmp_path):
    paths = plain.write_pulses(tmp_path / "1.npz", {1: 60, 2: 50, 3: 70, 4: 1})
    with pytest.raises(
        InputError, match=r"node 2 has 50 pulses, but a run takes 51.*bandit.plays,"
    ):
        open_feed(paths, [3], 51, 0, Source.VIRTUAL)
    with pytest.raises(InputError, match=r"takes 60.*bandit.plays_per_arm"):
        open_feed(paths, [3], 40, 20, Source.VIRTUAL)
    with pytest.raises(InputError, match="5 arms need one node each"):
        open_feed(paths, [5], 1, 0, Source.VIRTUAL)


def test_large_sizes_run_longer_but_their_regret_is_read_at_the_same_play(tmp_path):
    options = "bandit.arms=[4, 32]", "bandit.plays=200", "bandit.plays_per_arm=40"
    study(tmp_path, dict.fromkeys(range(1, 33), 2000), *options)
    small, large = read_table(tmp_path / "tow_points.csv").filter(policy="tow").rows(named=True)
    assert (small["last_play"], large["last_play"]) == (200, 1280)
    assert large["regret_play"] == 200 < large["n95"]
    assert large["regret"] < large["last_regret"]


def test_extending_runs_to_find_n95_changes_nothing_else():
    signals, problem = plain.log_widths((3000, 32)).astype(np.float32), benchmark(32)
    points = Study(50, 400, "sum", 1, 1).solve(signals, problem, 400, [0.3], {}).points
    row = points.row(0, named=True)
    short = tug_of_war(signals, problem, 0.3, 400, 50, derive(1, "bandit", "fresh", 32))
    assert short.n95 is None
    assert row["last_play"] == 400 < row["n95"] <= 800
    assert (row["regret"], row["last_cdr"]) == (short.regret[-1], short.cdr[-1])
    assert row["regret_low"] < row["regret"] < row["regret_high"]


@pytest.mark.parametrize(
    ("spans", "answer"),
    [
        ([(1.1, 1.3)] * 3, "Yes: shuffled widths, Gaussian noise and uniform noise did worse"),
        (
            [(0.9, 1.1), (1.1, 1.3), (0.7, 0.9)],
            "No advantage was found: shuffled widths cannot be distinguished",
        ),
        ([(0.7, 0.9)] * 3, "uniform noise did better"),
    ],
)
def test_the_answer_on_chaos_follows_the_intervals(spans, answer):
    ratios = [
        (control, metric, None, sum(span) / 2, *span)
        for control, span in zip(CONTROLS[1:], [*spans, (1, 1), (9, 9)], strict=True)
        for metric in ("regret", "n95")
    ]
    ks = dict.fromkeys(CONTROLS, 0.3) | {"control_shuffled": 0.4}
    points = pl.DataFrame(
        [{"policy": name, "arms": 8, "k": k, "last_cdr": 0.2, "runs": 9} for name, k in ks.items()],
        rows.POINTS,
    )
    tables = ControlTables(points, None, pl.DataFrame(ratios, RATIOS, orient="row"))
    first, *others = control_findings(tables, Source.VIRTUAL).remarks
    assert answer in first
    doubts = [remark for remark in others if "may come from the tuning" in remark]
    assert len(doubts) == ("shuffled widths cannot" not in first)


@pytest.mark.parametrize(
    ("exponent", "below_baselines", "below_cited", "overlap"),
    [(0.7, 1, 1, False), (0.87, 1, 0, False), (1.09, 1, 0, True), (1.2, 0, 0, False)],
)
def test_the_exponent_is_compared_with_baselines_and_cited_laws_separately(
    exponent, below_baselines, below_cited, overlap
):
    found = [
        {"policy": policy, "arms": arms, "n95": round(30 * scatter * arms**power)}
        for policy, power in (("tow", exponent), ("ucb1_tuned", 1.1), ("thompson", 1.1))
        for arms, scatter in ((4, 1.05), (16, 0.95), (64, 0.95), (256, 1.05))
    ]
    points = pl.DataFrame(found, rows.POINTS).with_columns(
        n95_low=pl.col("n95") * 0.9, n95_high=pl.col("n95") * 1.1
    )
    findings = scaling_findings(points, fit_laws(points), rows.CURVES.to_frame(), (16,), Source.LAB)
    assert findings.claims["smallest_exponent"].value == below_baselines
    assert findings.claims["exponent_below_cited"].value == below_cited
    assert ("do not separate" in findings.claims["smallest_exponent"].note) == overlap
    assert any("interval overlaps" in remark for remark in findings.remarks) == overlap


def test_sizes_beyond_1024_test_the_law():
    n95 = {16: 163, 64: 630, 256: 2600, 1024: 10_100, 2048: 20_400, 4096: 70_000}
    found = [
        {
            "policy": "tow",
            "arms": arms,
            "n95": n,
            "regret": n / 9,
            "last_regret": min(n, 41_000) / 9,
        }
        for arms, n in n95.items()
    ]
    points = pl.DataFrame(found, rows.POINTS).with_columns(regret_play=18_000)
    findings = scaling_findings(
        points, fit_laws(points), rows.CURVES.to_frame(), (16, 128), Source.LAB
    )
    assert "N95 fails at 4096 arms" in findings.remarks[-2]
    assert "final regret holds" in findings.remarks[-1]
    assert "law is 0.45–0.71 on fresh runs" in findings.remarks[0]

    # A few locked runs at one small size make the interval pass almost anything.
    locked = points.with_columns(pl.col("regret") * pl.Series([1, 5, 1, 1, 1, 1]))
    findings = scaling_findings(locked, fit_laws(locked), rows.CURVES.to_frame(), (16,), Source.LAB)
    assert "final regret is too uncertain to test" in findings.remarks[-1]


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("bandit.arms=[1, 4]", "bandit.arms"),
        ("bandit.arms=[]", "bandit.arms"),
        ("bandit.probabilities=[0.5]", "two arms"),
        ("bandit.probabilities=[0.5, 1.2]", "bandit.probabilities"),
        ("bandit.sweep.small.high=0.05", "below low"),
        ("bandit.sweep.large.step=1e-5", "the limit is 1,000"),
        ("bandit.paper_k.8=-1", "bandit.paper_k"),
        ("bandit.plays=5000000", "controls.runs × plays"),
    ],
)
def test_impossible_settings_are_refused(assignment, message):
    with pytest.raises(InputError, match=message):
        load_config(assignments=[assignment])


def test_the_sweep_covers_the_papers_ranges_and_the_own_problem_needs_nodes():
    bandit = load_config(
        assignments=["bandit.arms=4", "bandit.probabilities=[0, 0, 0, 1, 1]"]
    ).bandit
    assert bandit.sweep.values(32) == [n / 100 for n in range(10, 71)]
    assert bandit.sweep.values(64) == [n / 100 for n in range(50, 91)]
    assert bandit.max_arms == 5
