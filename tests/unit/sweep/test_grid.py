"""The combinations of a sweep: their values, names, configs and refusals."""

import re
from pathlib import Path

import pytest

from boolchaos.config.load import layers_of
from boolchaos.core.paths import ASSETS
from boolchaos.errors import InputError
from boolchaos.sweep.execute import execute
from boolchaos.sweep.grid import parse_axis, plan_runs


def runs(*vary, file=None, assignments=(), targets=("all",), directory=Path()):
    layers = layers_of(file, ["quick"], assignments)
    return plan_runs(list(map(parse_axis, vary)), layers, directory, targets)


@pytest.mark.parametrize(
    ("text", "keys", "values"),
    [
        ("Seed = 1, 3..5,", ("seed",), (1, 3, 4, 5)),
        ("lattice.xnor=[1],[1,2],[]", ("lattice.xnor",), ([1], [1, 2], [])),
        ("lattice.rows+lattice.cols=2,3", ("lattice.rows", "lattice.cols"), (2, 3)),
        ("pulses.threshold=half-max,4e-1", ("pulses.threshold",), ("half-max", 0.4)),
        ("bench.label='a, b',c=d", ("bench.label",), ("a, b", "c=d")),
    ],
)
def test_values_are_read_as_yaml(text, keys, values):
    axis = parse_axis(text)
    assert (axis.keys, axis.values) == (keys, values)


def test_every_combination_gets_its_config_and_a_name_that_survives_other_changes():
    found = runs("seed=1,2", "lattice.rows+lattice.cols=2,3")
    assert [(r.config.seed, r.config.lattice.nodes, r.config.bandit.arms[-1]) for r in found] == [
        *((1, 8, 8), (1, 18, 16), (2, 8, 8), (2, 18, 16))
    ]
    assert found[1].name == "lattice.rows+lattice.cols-3_seed-1"
    assert found[1].name == runs("LATTICE.rows+lattice.cols=4,3.0", "seed=1")[1].name


def test_any_text_gives_a_safe_name_of_its_own():
    labels = ["a b", "a/b", "A b", "../..", "{x}", "<y>", "$(z)", "é", "", "x" * 199, "x" * 200]
    found = runs(f"bench.label={','.join(map(repr, labels))}", "lattice={rows: 5}")
    assert [run.config.bench.label for run in found] == labels
    assert len({run.name.lower() for run in found}) == len(labels)
    assert all(re.fullmatch(r"bench[a-z0-9._+-]{1,95}", run.name) for run in found)


def test_waveforms_are_dropped_unless_the_user_keeps_them(tmp_path):
    (tmp_path / "own.yaml").write_text("capture: {keep: true}")
    choices = [
        {},
        {"file": ASSETS / "config.yaml"},
        {"file": tmp_path / "own.yaml"},
        {"assignments": ["capture.keep=true"]},
    ]
    kept = [runs("seed=1", **choice)[0].config.capture.keep for choice in choices]
    assert kept == [False, False, True, True]


def test_relative_paths_start_at_the_sweeps_folder():
    fixed = ["bench.kind=files", "fpga.prebuilt=/built", "fpga.quartus=~/q"]
    first, second = runs("fpga.board=my.toml,ice40-hx8k", "files.path=data", assignments=fixed)
    settings = first.settings_in_own_folder()
    assert (settings["files"]["path"], settings["fpga"]["board"]) == ("../../data", "../../my.toml")
    assert (settings["fpga"]["prebuilt"], settings["fpga"]["quartus"]) == ("/built", "~/q")
    assert second.settings_in_own_folder()["fpga"]["board"] == "ice40-hx8k"


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (["seed"], "write it as KEY=V1,V2"),
        (["=1,2"], "write it as KEY=V1,V2"),
        (["seed=1,,2"], "--vary seed.*not valid YAML"),
        (["seed=5..1"], "must hold 1 to 500 numbers"),
        (["seed=1..999999999999"], "must hold 1 to 500 numbers"),
        (["seed=1..30", "nmi.bins=2..30"], "870 combinations; the limit is 500"),
        (["sede=1,2"], "^--vary: unknown key 'sede'; the nearest valid key is 'seed'$"),
        (["seed=1", "seed=2"], "'seed' is repeated"),
        (["twin.offset=0.1,1e-1"], "gives twin.offset = 0.1 twice"),
        (["nmi.lags=5"], "both --set and --vary"),
        (["bench.kind=files", "files.path=."], "the sweep's own folder"),
        (
            ["seed=1,2", "chaos.node=0,1,33"],
            r"with seed = 1, chaos.node = 0 \(and 1 more\): --vary: chaos.node.*\n"
            r"error: with seed = 1, chaos.node = 33 \(and 1 more\): chaos.node is 33",
        ),
    ],
)
def test_a_mistake_in_any_combination_is_refused(vary, message):
    with pytest.raises(InputError, match=message):
        runs(*vary, assignments=["nmi.lags=7"])


def test_lab_runs_on_different_equipment_need_different_labels(tmp_path):
    lab = {"assignments": ["bench.kind=lab"], "targets": ["hdl"], "directory": tmp_path}
    with pytest.raises(InputError, match=r"differ in bench\.board the same bench\.label"):
        runs("bench.board.port=A,B", **lab)
    assert len(runs("bench={label: a, board: {port: A}},{label: b, board: {port: B}}", **lab)) == 2


@pytest.mark.parametrize("kind", ["lab", "virtual"])
def test_lab_runs_and_simulated_runs_never_share_a_folder(tmp_path, kind):
    (run,) = runs("seed=1", assignments=[f"bench.kind={kind}"], targets=["hdl"], directory=tmp_path)
    captures = tmp_path / run.folder / "captures"
    captures.parent.mkdir(parents=True)
    if kind == "lab":
        captures.mkdir()
    else:
        captures.symlink_to("../../captures")
    with pytest.raises(InputError, match=r"another bench\.kind"):
        execute([run], tmp_path, ["hdl"], [])
