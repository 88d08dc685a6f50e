"""Test the bandit rules through the command line."""

import polars as pl
import pytest

CONFIG = """
lattice: { rows: 4, cols: 4 }
capture: { bandit: { duration: 4e-6 }, shards: 1 }
bandit:
  arms: [4, 6]
  runs: 40
  plays: 1000
  controls: { arms: [] }
  probabilities: [0.2, 0.8, 0.5, 0.8, 0.1, 0.4, 0.3]
"""


@pytest.fixture(scope="module")
def folder(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bandit")
    (folder / "config.yaml").write_text(CONFIG)
    cli("run", "bandit", "results/figures/own_problem.png", cwd=folder)
    return folder


def test_the_benchmark_and_an_own_problem_with_tied_best_arms(folder):
    scaling = pl.read_csv(folder / "results/bandit/scaling.csv")
    assert scaling.filter(policy="tow")["arms", "source"].rows() == [
        (4, "virtual (simulated)"),
        (6, "virtual (simulated)"),
    ]
    for name in ("tow", "baselines"):
        own = pl.read_csv(folder / f"results/bandit/own/{name}.csv")
        assert set(own["arms"]) == {7}
        assert own["last_cdr"].min() >= 0.9
    shown = pl.read_csv(folder / "results/figures/own_problem.csv", infer_schema_length=None)
    assert set(shown["policy"]) == {"tow", "ucb1_tuned", "thompson", "optimistic_greedy", "moss"}


def test_a_new_lattice_reruns_tug_of_war_and_not_the_baselines(cli, folder):
    done = cli("run", "bandit", "-n", "--set", "lattice.cols=5", cwd=folder)
    plan = done.stdout + done.stderr
    assert "bandit_sweep" in plan
    assert "baselines" not in plan


def test_the_length_of_the_example_run_does_not_rerun_the_sweep(cli, folder):
    done = cli("run", "bandit", "-n", "--set", "bandit.example.plays=300", cwd=folder)
    plan = done.stdout + done.stderr
    assert "from 1000 to 300" in plan
    for rule in ("bandit_sweep", "bandit_controls", "bandit_own", "baselines"):
        assert rule not in plan
