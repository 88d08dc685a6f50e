"""The check of job records against the config, the code and the files."""

import pytest

from boolchaos.errors import BoolchaosError
from boolchaos.pipeline import audit
from support.runs import CODE, Folder

PROJECT, VERILOG = "results/hdl/main/top.qsf", "results/hdl/main/top.v"
PULSES, TABLE = "results/pulses/main/1.npz", "results/table.csv"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "network.csv").write_text("source,target\n")
    folder = Folder(tmp_path)
    folder.job("write_hdl.main", {PROJECT: "pins", VERILOG: "module"}, ["network.csv"])
    folder.job("pulses.1", {PULSES: "widths"}, [VERILOG], ancient=[PROJECT, VERILOG], seed=1)
    return folder.job("table", {TABLE: "x\n1\n"}, [PULSES], nmi={"bins": 32})


def reasons(folder):
    with pytest.raises(BoolchaosError, match="not made by the present config") as error:
        folder.check()
    return [line.strip() for line in str(error.value).splitlines()[1:-1]]


def test_jobs_of_an_earlier_config_are_left_out(folder):
    del folder.expected["table"]
    assert list(folder.check()) == ["write_hdl.main", "pulses.1"]


def test_another_setting_is_named_with_the_way_to_mend_it(folder):
    folder.expect("table", settings={"nmi": {"bins": 8}})
    assert reasons(folder) == ["table: it ran with nmi.bins = 32, but the config gives 8"]
    with pytest.raises(BoolchaosError, match="`-- --forcerun table`"):
        folder.check()


@pytest.mark.parametrize(
    ("part", "name"),
    [
        ("boolchaos.core.seeds", "boolchaos/core/seeds.py"),
        ("boolchaos._native.twin", "the Rust code of twin"),
        ("hdl/rtl/crc16.v", "hdl/rtl/crc16.v"),
        ("boolchaos.removed", "boolchaos/removed.py"),
    ],
)
def test_other_code_is_named(folder, part, name):
    folder.job("table", {TABLE: "x\n1\n"}, [PULSES], code=CODE | {part: "0" * 16})
    assert reasons(folder) == [f"table: it ran with another version of {name}"]


def test_a_result_of_an_earlier_input_is_named(folder):
    folder.job("pulses.1", {PULSES: "other"}, [VERILOG], ancient=[PROJECT, VERILOG])
    assert reasons(folder) == [f"table: it read another version of {PULSES}"]


@pytest.mark.parametrize(
    ("path", "reason"),
    [
        (TABLE, f"table: {TABLE} has changed since this job wrote it"),
        ("network.csv", "write_hdl.main: it read another version of network.csv"),
        (VERILOG, f"pulses.1: it read another version of {VERILOG}"),
    ],
)
def test_an_edited_file_is_named(folder, path, reason):
    (folder.path / path).write_text("edited")
    assert reasons(folder) == [reason]


def test_a_generated_project_may_be_edited_if_its_readers_have_seen_the_edit(folder):
    (folder.path / VERILOG).write_text("module // a comment")
    folder.job("pulses.1", {PULSES: "widths"}, [VERILOG], ancient=[PROJECT, VERILOG])
    (folder.path / PROJECT).write_text("pins, as Quartus writes them")
    assert len(folder.check()) == 3


def test_a_missing_record_is_named(folder):
    (folder.path / "results/logs/pulses.1.json").unlink()
    assert reasons(folder) == ["pulses.1: there is no record that it ran"]


def test_another_list_of_inputs_is_named(folder):
    folder.expect("table", inputs=("results/pulses/main/2.npz",))
    assert reasons(folder) == [
        "table: it did not read results/pulses/main/2.npz, as the config requires",
        f"table: it read {PULSES}, which the config does not give it",
    ]


def test_large_intermediate_files_are_not_read_and_may_be_gone(folder, monkeypatch):
    hashed, real = [], audit.sha256_of_each
    monkeypatch.setattr(audit, "sha256_of_each", lambda paths: hashed.extend(paths) or real(paths))
    folder.check()
    assert TABLE in hashed
    assert PULSES not in hashed
    (folder.path / PULSES).unlink()
    assert len(folder.check()) == 3
