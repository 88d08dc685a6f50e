import json
import math

import pytest

from boolchaos.cli.compare import compare
from boolchaos.comparison.columns import compare_table, parse_table
from boolchaos.comparison.differences import compare_runs
from boolchaos.comparison.runs import open_run
from boolchaos.errors import InputError
from support.runs import CODE, Folder, repack, unzip

SCALING, CLAIMS, PULSES = "results/scaling.csv", "results/claims.csv", "results/pulses/1.npz"


def run_of(path, seed, scaling, claims):
    folder = Folder(path, f"seed={seed}").job("pulses", {PULSES: f"widths {seed}"}, seed=seed)
    folder.job("same", {"results/same.csv": "x\n1\n"})
    folder.job("scaling", {SCALING: f"policy,arms,n95,regret\n{scaling}"}, [PULSES], seed=seed)
    return folder.job("claims", {CLAIMS: f"id,measured,unit,verdict\n{claims}"}, [SCALING]).report()


@pytest.fixture
def a(tmp_path):
    claims = "rate,500,MHz,agrees\nskew,1,,agrees\nfixed,1,,agrees\nold,1,yes/no,agrees\n"
    return run_of(tmp_path / "a", 1, "tow,2,30,1.0\ntow,4,40,2.0\n", claims)


@pytest.fixture
def b(tmp_path):
    claims = "rate,450,MHz,differs\nskew,4,,agrees\nfixed,1,,agrees\n"
    return run_of(tmp_path / "b", 2, "tow,8,70,9.0\ntow,4,35,4.0\ntow,2,30,1.0\n", claims)


def compared(first, second):
    with open_run(first) as one, open_run(second) as other:
        return compare_runs(one, other)


def test_the_text_gives_settings_verdicts_and_then_the_largest_changes(a, b, capsys):
    compare(a.path, b.path)
    assert capsys.readouterr().out.splitlines()[2:] == [
        "Different: settings, results. The same: code. Tables that agree: 1.",
        "",
        "Settings (A → B)",
        "  seed  1 → 2",
        "",
        "Claims with another verdict",
        "  10%  rate  500 → 450 MHz  agrees → differs",
        "",
        "Other claims, largest change first",
        "  75%  skew  1 → 4       agrees",
        "       old   yes → none  agrees → not judged",
        "",
        "Table columns, largest change first",
        '  49%  scaling.csv: regret  1 of 2 rows  2 → 4 at policy "tow", arms 4',
        '  10%  scaling.csv: n95     1 of 2 rows  40 → 35 at policy "tow", arms 4',
        "",
        "Tables with other rows or columns",
        "  scaling.csv  only in B: 1 row",
        "",
        "Other files that differ",
        "  pulses/1.npz",
    ]


def test_the_command_prints_json(cli, a, b):
    found = json.loads(cli("compare", a.path, b.path, "--json").stdout)
    assert found["version"] == 1
    assert found["settings"] == [{"key": "seed", "a": 1, "b": 2, "rules": []}]
    assert [claim["id"] for claim in found["claims"]] == ["skew", "rate", "old"]
    assert found["columns"][0]["change"] == pytest.approx(2 / math.hypot(1, 4))
    assert found["columns"][0]["row"] == {"policy": "tow", "arms": 4}


def test_a_folder_its_archive_and_the_unzipped_archive_are_the_same_run(a, b, tmp_path, capsys):
    archive = a.archive()
    from_folder = compared(a.path, b.path).model_dump(exclude={"a"})
    for form in (archive, unzip(archive, tmp_path / "crate")):
        assert compared(form, b.path).model_dump(exclude={"a"}) == from_folder
        compare(a.path, form)
        last = capsys.readouterr().out.splitlines()[-1]
        assert last == "The same: settings, code, results. Tables that agree: 3."


def test_changed_code_is_named_with_the_rules_that_run_it(a, b):
    edited = CODE | {"boolchaos.core.seeds": "0" * 16, "boolchaos._native.twin": "1" * 16}
    b.job("same", {"results/same.csv": "x\n1\n"}, code=edited)
    assert [(change.source, change.rules) for change in compared(a.path, b.path).code] == [
        ("boolchaos/core/seeds.py", ("same",)),
        ("the Rust code of twin", ("same",)),
    ]


def test_a_report_that_is_out_of_date_does_not_speak_for_the_folder(a, b):
    b.job("pulses", {PULSES: "widths 3"}, seed=3)
    found = compared(a.path, b.path)
    assert (found.a.config_known, found.b.config_known) == (True, False)
    assert [(one.key, one.b, one.rules) for one in found.settings] == [
        ("seed", 2, ("scaling",)),
        ("seed", 3, ("pulses",)),
    ]


def test_a_long_section_is_cut_unless_all_is_asked_for(a, b, capsys):
    for number in range(15):
        a.job(f"extra.{number}", {f"results/extra{number}.csv": "x\n"})
    compare(a.path, b.path)
    assert "and 3 more (--all shows them)" in capsys.readouterr().out
    compare(a.path, b.path, show_all=True)
    assert capsys.readouterr().out.count("  extra") == 15


def test_a_table_that_was_saved_again_is_read_with_a_warning(cli, a, b):
    table = b.path / SCALING
    table.write_bytes(table.read_text().replace("\n", "\r\n").encode("utf-16"))
    done = cli("compare", a.path, b.path)
    assert f"{table} has been edited since its job wrote it" in done.stderr
    assert "49%  scaling.csv: regret" in done.stdout


def test_what_is_not_a_run_or_has_been_altered_is_refused(a, tmp_path):
    with pytest.raises(InputError, match="no results here"):
        compared(a.path, a.path / "results")
    with pytest.raises(InputError, match="not a zip file"):
        compared(a.path, a.path / SCALING)
    archive = a.archive()
    repack(archive, {SCALING: b"policy\n"})
    with pytest.raises(InputError, match=f"{SCALING} does not match manifest"):
        compared(a.path, archive)


@pytest.mark.parametrize(
    ("first", "second", "changes"),
    [
        ("n,x\n1,1\n", "n,x\n1,1.00000001\n", []),
        ("n,x,source\n1,1,virtual\n", "n,x,source\n1,1,lab\n", []),
        ("n,x\n1,\n2,\n", "n,x\n1,\n2,3\n", [("x", 1.0, {"n": 2})]),
        ("n,x\n1,inf\n", "n,x\n1,2\n", [("x", 1.0, {"n": 1})]),
        ("n,x\n1,-1\n", "n,x\n1,1\n", [("x", 2.0, {"n": 1})]),
        ("n,x\n1,yes\n2,3\n", "n,x\n1,2\n2,3\n", [("x", None, {"n": 1})]),
        ("f,x\n0.5,1\n1.5,0\n", "f,x\n1.5,0\n0.5,2\n", [("x", 0.5, {"f": 0.5})]),
        ("x,y\n0.5,1\n", "x,y\n0.25,1\n", [("x", 0.5, {"row number": 1})]),
        ("n,x\n", "n,x\n1,2\n", []),
    ],
)
def test_rows_are_matched_and_columns_measured(first, second, changes):
    columns, _ = compare_table("t", *(parse_table(t.encode(), "t") for t in (first, second)))
    assert [(column.column, column.change, column.row) for column in columns] == changes


def test_tables_with_no_column_in_common():
    _, shape = compare_table("t", parse_table(b"x\n1\n", "t"), parse_table(b"y\n1\n", "t"))
    assert (shape.columns_only_in_a, shape.columns_only_in_b) == (["x"], ["y"])
