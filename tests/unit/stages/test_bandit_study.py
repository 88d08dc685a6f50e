"""Test the bandit stages, from files of pulses to tables, findings and figures."""

from importlib import import_module

import numpy as np
import polars as pl
import pytest

from boolchaos import thompson
from boolchaos.bandits import rows
from boolchaos.bandits.baselines import BASELINES, TUNED_BASELINES, Baseline
from boolchaos.bandits.controls import CONTROLS
from boolchaos.bandits.feed import open_feed
from boolchaos.config import load_config
from boolchaos.core.source import Source
from boolchaos.core.tables import read_table
from boolchaos.errors import InputError
from boolchaos.findings.model import Findings
from boolchaos.findings.paper import CLAIMS
from boolchaos.findings.policy_looks import LOOKS, TUNED, Look
from boolchaos.report.figures import own_problem
from support import bandits as plain

SMALL = ["bandit.runs=30", "bandit.controls={runs: 60, tuning_runs: 4, k: {step: 0.2}}"]
SMALL += ["bandit.other_problems.runs=20", "bandit.held_out={tuning_effort: 1, fresh_effort: 1}"]
ALL_BASELINES = {"ucb1_tuned", "thompson", "optimistic_greedy", "moss"}


def run_stage(name, **arguments):
    import_module(f"boolchaos.stages.{name}").main(**arguments)


def study(folder, lengths, *assignments, source=Source.VIRTUAL, threads=1):
    """Run the computing stages. Return all claims, and all sentences as one text."""
    bandit = load_config(assignments=[*SMALL, *assignments]).bandit

    def files(stem, *names):
        return {name: folder / f"{stem}_{name}.csv" for name in names}

    def gathered(name, *stems):
        return {name: [folder / f"{stem}_{name}.csv" for stem in stems]}

    tables = ("points", "curves", "tuning", "transfer")
    common = bandit.model_dump(include={"arms", "plays", "plays_per_arm"}) | {"seed": 1}
    runs = {"runs": bandit.runs, "held_out": bandit.held_out, "threads": threads}
    runs["other_problems"] = bandit.other_problems
    run_stage("bandit_baselines", **files("base", *tables), **runs, **common)
    common |= {"pulses": plain.write_pulses(folder / "1.npz", lengths), "source": source}
    common["omega"] = bandit.omega
    run_stage(
        "bandit_sweep",
        **files("tow", *tables, "sweep"),
        findings=folder / "tow.json",
        paper_k=bandit.paper_k,
        ks=bandit.sweep,
        **runs,
        **common,
    )
    run_stage(
        "bandit_controls",
        **files("control", "points", "sweep", "ratios"),
        findings=folder / "control.json",
        controls=bandit.controls,
        threads=threads,
        **common,
    )
    run_stage(
        "bandit_scaling",
        **gathered("points", "tow", "base", "control"),
        **gathered("curves", "tow", "base"),
        **gathered("tuning", "tow", "base"),
        **gathered("transfer", "tow", "base"),
        **files("all", "scaling", "laws", "others", "example"),
        findings=folder / "all.json",
        shown=bandit.example,
        entropy_arms=bandit.entropy_arms,
        **common,
    )
    found = [Findings.read(path) for path in sorted(folder.glob("*.json"))]
    claims = {key: claim for part in found for key, claim in part.claims.items()}
    sentences = [(*part.headlines, *part.remarks, *part.shortfalls) for part in found]
    return claims, " ".join(sentence for part in sentences for sentence in part)


def draw_all(folder, names=("figure3", "figure4", "held_out", "regret_against_k", "controls")):
    """Draw the figures. Return the panels that have data, by figure."""
    run_stage(
        "figures",
        figures=[folder / f"{name}.png" for name in names],
        source=Source.VIRTUAL,
        run=folder / "all_example.csv",
        others=folder / "all_others.csv",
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


def test_a_study_with_sizes_that_are_not_in_the_paper(tmp_path):
    lengths = dict.fromkeys(range(1, 65), 5000)
    options = "bandit.arms=[64, 4, 6, 7]", "bandit.plays=2500", "bandit.paper_k.7=0.3"
    claims, remarks = study(tmp_path, lengths, *options)
    table = read_table(tmp_path / "all_scaling.csv")
    assert not table["policy", "arms"].is_duplicated().any()
    sizes = dict(table.group_by("policy").agg("arms").iter_rows())
    policies = ("tow", "tow_own_runs", "tow_paper_k", "tow_sweep_k", *ALL_BASELINES)
    assert sizes == {p: [4, 6, 7, 64] for p in policies} | {c: [7, 64] for c in CONTROLS}
    computed = set(table.filter(source=Source.COMPUTED.value)["policy"])
    assert computed == {*ALL_BASELINES, "control_gaussian", "control_uniform"}

    own, paper, again = (table.filter(policy=policy) for policy in policies[1:4])
    best = read_table(tmp_path / "tow_sweep.csv").filter("best")
    assert own["k", "regret"].rows() == best["k", "last_regret"].rows()
    assert again["k"].equals(own["k"])
    assert (again["regret"] != own["regret"]).all()
    tuning = rows.load(rows.SWEEP, tmp_path / "tow_tuning.csv", tmp_path / "base_tuning.csv")
    tuned = tuning.filter("best").join(table, on=["policy", "arms"], suffix="_fresh")
    assert tuned["k", "c"].rows() == tuned["k_fresh", "c_fresh"].rows()
    assert (len(tuned), tuned["arms", "runs"].n_unique()) == (12, 4)
    others = read_table(tmp_path / "all_others.csv")
    assert others["policy", "problem"].n_unique() == len(others) == 6
    assert set(others["policy", "k", "c"].rows()) == set(
        tuned.filter(arms=64)["policy", "k", "c"].rows()
    )
    assert paper["k"].to_list() == [0.15, own["k"][1], 0.3, 0.64]
    moved, fixed = (table.filter(policy=f"control_{c}") for c in ("best_moved", "recorded"))
    assert moved["k"].equals(fixed["k"])
    assert (moved["regret"] != fixed["regret"]).all()
    assert table["regret"].is_between(table["regret_low"], table["regret_high"]).all()

    assert set(claims) <= set(CLAIMS)
    assert sum(key.endswith(("_prefactor", "_exponent")) for key in claims) == 13
    assert claims["final_cdr"].value == pytest.approx(own["last_cdr"].min())
    assert claims["best_k_64"].value == own["k"][3]
    law = read_table(tmp_path / "all_laws.csv").filter(policy="tow_own_runs", metric="regret")
    assert claims["tow_regret_exponent"].value == pytest.approx(law["exponent"].item())
    assert all(claim.inconclusive for claim in claims.values())
    assert "at most 64 arms instead of 1,024 30 bandit runs instead of 100 2,500 plays" in remarks
    assert claims["printed_omega"].value < 0.3
    assert claims["entropy_drops_first"].value == 1
    assert "windows overlap" in remarks
    assert "no k for 6 arms" in remarks
    panels = draw_all(tmp_path)
    assert (panels["figure3"], panels["figure4"]) == ("bcde", "abcdef")
    assert panels["held_out"] == "abcd"
    shown = set(read_table(tmp_path / "figure4.csv")["policy"])
    assert shown == {"tow_own_runs", "ucb1_tuned", "thompson"}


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
    monkeypatch.setitem(LOOKS, "dummy", Look("Dummy", colour="C5", line=":", marker="D"))

    claims, _ = study(after, lengths, *options)
    assert claims == expected_claims
    assert claims["entropy_drops_first"].value is not None
    scaling = read_table(after / "all_scaling.csv")
    assert scaling.filter(policy="dummy")["arms"].to_list() == [4, 8, 16]
    others = scaling.filter(pl.col("policy") != "dummy")
    assert others.equals(read_table(before / "all_scaling.csv"))
    assert "dummy" in read_table(after / "all_laws.csv")["policy"]

    draw_all(after, ["figure4"])
    shown = read_table(after / "figure4.csv")
    assert set(shown.filter(policy="dummy")["panel"]) == set("cde")
    curves = rows.load(rows.CURVES, after / "base_curves.csv").filter(arms=4)
    figure, shown = own_problem.draw(curves, rows.load(rows.SWEEP))
    assert set(shown.filter(policy="dummy")["panel"]) == set("ab")
    assert "Dummy" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_every_baseline_has_a_look():
    assert set(LOOKS) == {"tow", *BASELINES, *TUNED_BASELINES}
    assert set(TUNED) == {"tow", *TUNED_BASELINES}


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
    assert set(read_table(tmp_path / "all_scaling.csv")["policy"]) == ALL_BASELINES
    assert all(claim.value is None for claim in claims.values())
    assert "left out node 1" in remarks
    assert draw_all(tmp_path)["figure4"] == "cde"


def test_short_imported_files_reduce_the_study_and_the_report_says_how(tmp_path):
    lengths = {2: 30, 3: 5, 7: 23, 9: 40}
    _, remarks = study(
        tmp_path, lengths, "bandit.arms=[4, 8]", "bandit.plays=200", source=Source.FILES
    )
    table = read_table(tmp_path / "all_scaling.csv")
    assert table.filter(policy="tow")["arms", "last_play"].rows() == [(3, 17)]
    for words in ("left out node 3", "left out 4, 8 arms", "has 23 pulses", "No k reached"):
        assert words in remarks
    panels = draw_all(tmp_path, ["figure3", "held_out"])
    assert panels == {"figure3": "bcde", "held_out": "abcd"}


def test_the_arms_use_the_recorded_nodes_in_order(tmp_path):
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
    points = read_table(tmp_path / "all_scaling.csv")
    assert points.filter(policy="moss")["last_play"].to_list() == [200, 1280]
    small, large = points.filter(policy="tow_own_runs").rows(named=True)
    assert (small["last_play"], large["last_play"]) == (200, 1280)
    assert large["regret_play"] == 200 < large["n95"]
    assert large["regret"] < large["last_regret"]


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
        ("bandit.held_out.precision=0", "bandit.held_out.precision"),
        ("bandit.other_problems.runs=0", "bandit.other_problems.runs"),
        ("bandit.plays=5000000", "controls.runs × plays"),
    ],
)
def test_invalid_settings_are_refused(assignment, message):
    with pytest.raises(InputError, match=message):
        load_config(assignments=[assignment])


def test_the_sweep_covers_the_papers_ranges_and_the_own_problem_needs_nodes():
    bandit = load_config(
        assignments=["bandit.arms=4", "bandit.probabilities=[0, 0, 0, 1, 1]"]
    ).bandit
    assert bandit.sweep.values(32) == [n / 100 for n in range(10, 71)]
    assert bandit.sweep.values(64) == [n / 100 for n in range(50, 91)]
    assert bandit.max_arms == 5
    tuning_runs = [bandit.controls.tuning_runs_for(arms) for arms in (4, 16, 64, 256, 1024)]
    assert tuning_runs == [1600, 1600, 400, 100, 100]
