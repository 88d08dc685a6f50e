import shutil
import zipfile

import pytest

from boolchaos.archive.reader import open_archive
from boolchaos.archive.tables import first_difference
from boolchaos.cli.verify import verify
from boolchaos.core.source import Source
from boolchaos.errors import BoolchaosError
from boolchaos.pipeline.replay import explain_difference
from support.runs import Folder, edit_with_checksums, repack, unzip

TABLE, RECORD = "results/table.csv", "results/logs/table.json"
PULSES = "results/pulses/main/1.npz"
SEEDS = "source/pyext/boolchaos/core/seeds.py"


def small_run(path, *assignments):
    folder = Folder(path, *assignments).job("pulses", {PULSES: "widths"})
    return folder.job("table", {TABLE: "x\n1\n"}, [PULSES], seed=1)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return small_run(tmp_path_factory.mktemp("run")).archive()


@pytest.fixture
def archive(original, tmp_path):
    return shutil.copy(original, tmp_path / "a.zip")


def test_an_archive_is_intact_however_it_is_zipped(cli, archive):
    assert "intact" in cli("verify", archive).stdout
    repack(archive, {})
    assert "intact" in cli("verify", archive).stdout


def test_each_fault_is_named(cli, archive):
    repack(archive, {TABLE: b"x\n2\n", "config.yaml": None, "extra.py": b""})
    lines = cli("verify", archive, "--rerun", status=1).stdout.splitlines()
    assert lines == [f"altered: {TABLE}", "missing: config.yaml", "not listed: extra.py"]


def test_an_edit_to_the_manifest_is_named(cli, archive):
    with zipfile.ZipFile(archive) as opened:
        text = opened.read("manifest.json").decode()
    repack(archive, {"manifest.json": text.replace(Source.VIRTUAL, Source.LAB)})
    assert "altered: manifest.json" in cli("verify", archive, status=1).stdout


def test_a_flipped_bit_is_an_altered_file(cli, archive):
    repack(archive, {})
    archive.write_bytes(archive.read_bytes().replace(b"x\n1\n", b"x\n3\n"))
    assert f"altered: {TABLE}" in cli("verify", archive, status=1).stdout


@pytest.mark.parametrize(
    ("manifest", "cause"),
    [(None, "manifest.json is missing"), (b"{", "not JSON"), (b'{"version": 9}', "upgrade")],
)
def test_a_bad_manifest_is_refused(cli, archive, manifest, cause):
    repack(archive, {"manifest.json": manifest})
    assert cause in cli("verify", archive, status=1).stderr


def test_a_truncated_archive_is_refused(cli, archive):
    archive.write_bytes(archive.read_bytes()[:200])
    assert "cut short" in cli("verify", archive, status=1).stderr


def test_an_unzipped_archive_is_checked_too(archive, tmp_path, capsys):
    crate = unzip(archive, tmp_path / "crate")
    (crate / "source/target").mkdir()
    (crate / "source/target/built.so").touch()
    verify(crate)
    assert "intact" in capsys.readouterr().out
    (crate / TABLE).write_text("x\n2\n")
    (crate / "notes.txt").touch()
    with pytest.raises(BoolchaosError, match="is not as it was written"):
        verify(crate)
    assert capsys.readouterr().out == f"altered: {TABLE}\nnot listed: notes.txt\n"


def test_a_working_folder_is_not_taken_for_an_archive(original):
    with pytest.raises(BoolchaosError, match=r"is its results/archive\.zip"):
        verify(original.parents[1])


@pytest.mark.parametrize(
    ("name", "old", "new", "reason"),
    [
        ("config.yaml", b"seed: 1", b"seed: 2", "it gives seed = 2, but the run had 1"),
        (RECORD, b'"seed": 1', b'"seed": 2', "table: it ran with seed = 2, but the config gives 1"),
        (TABLE, b"1", b"2", f"table: {TABLE} has changed since this job wrote it"),
        (SEEDS, b"def ", b"def  ", "table: it ran with another version of boolchaos/core/seeds.py"),
    ],
)
def test_records_must_match_the_rest_of_the_archive(archive, capsys, name, old, new, reason):
    edit_with_checksums(archive, name, old, new)
    with pytest.raises(BoolchaosError, match="not made by its config, code and inputs"):
        verify(archive)
    assert reason in capsys.readouterr().out


def test_a_changed_intermediate_file_is_not_archived_and_the_old_archive_stays(tmp_path):
    folder = small_run(tmp_path, "archive.captures=true")
    path = folder.archive()
    before = path.read_bytes()
    (tmp_path / PULSES).write_text("other widths")
    with pytest.raises(BoolchaosError, match=f"{PULSES}: this file has changed"):
        folder.archive()
    assert path.read_bytes() == before


def test_an_edge_list_that_was_edited_during_the_run_is_not_archived(tmp_path):
    wires = tmp_path / "wires.csv"
    wires.write_text("source,target\n1,2\n2,1\n")
    folder = small_run(tmp_path, f"lattice={{topology: file, file: {wires}}}")
    wires.write_text("source,target\n1,2\n2,1\n2,2\n")
    with pytest.raises(BoolchaosError, match=r"wires\.csv: this file has changed since the run"):
        folder.archive()


def test_a_rerun_that_differs_says_whether_the_installed_version_is_the_cause(archive):
    def explanation():
        with open_archive(archive) as opened:
            return explain_difference(opened, opened.manifest())

    assert explanation() == "The installed boolchaos has the same source as the archived one."
    edit_with_checksums(archive, SEEDS, b"def ", b"def  ")
    assert "is not the version that wrote this archive" in explanation()
    assert "differ in 1 source file." in explanation()
    assert "pip install --constraint source/installed.txt ./source" in explanation()


def test_a_rerun_needs_an_empty_folder(cli, archive):
    assert "not empty" in cli("verify", archive, "--rerun", "-d", archive.parent, status=1).stderr


@pytest.mark.parametrize(
    ("recomputed", "difference"),
    [
        (b"a,b\n1.00000001,x\n", None),
        (b"a,b\n1.001,x\n", "line 2, a: '1' archived, '1.001' recomputed"),
        (b"a,b\n1,y\n", "line 2, b: 'x' archived, 'y' recomputed"),
        (b"a,b\n1,x\n2,x\n", "line 3: the tables differ in length"),
        (b"a,new,b\n1,2,x\n", None),
        (b"a\n1\n", "the column 'b' was not recomputed"),
    ],
)
def test_tables_may_differ_only_by_rounding_and_new_columns(recomputed, difference):
    assert first_difference(b"a,b\n1,x\n", recomputed) == difference
