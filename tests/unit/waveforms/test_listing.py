"""Folders, sample sheets, and the cached copies of the files that they list."""

import os
import unicodedata
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from boolchaos.core.storage import sha256
from boolchaos.core.text import decode
from boolchaos.errors import InputError
from boolchaos.waveforms import copies
from boolchaos.waveforms.listing import list_files
from support import scopefiles as scope

ONE = scope.volts()
SHEET = "node,file,channel\n7,raw/été 1.csv,CH2\n2,raw/été 1.csv,CH1\n3,raw/b.npy,\n"
LISTED = {"raw/été 1.csv": {2: "CH1", 7: "CH2"}, "raw/b.npy": {3: "1"}}


@pytest.fixture
def raw(tmp_path):
    folder = tmp_path / "raw"
    folder.mkdir()
    (folder / "été 1.csv").write_text(scope.mso6_csv(ONE, ONE[::-1]))
    np.save(folder / "b.npy", ONE)
    return folder


def listing(raw, content):
    sheet = raw.parent / "sheet.csv"
    sheet.write_bytes(content.encode() if isinstance(content, str) else content)
    return list_files(str(sheet))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_decode(encoding, end):
    assert decode(f"a: 5 µs{end}b: é{end}".encode(encoding)) == "a: 5 µs\nb: é\n"


def test_a_folder_counts_channels_in_natural_order(raw):
    for name in ("node10.npy", "Node2.npy", "._node3.npy"):
        np.save(raw / name, ONE)
    (raw / "screen.png").touch()
    (raw / "notes.txt").write_text("The probe was loose.\n")
    (raw / "results").mkdir()
    found = list_files(str(raw), own=[raw / "results"])
    assert found.files == {
        "b.npy": {1: "1"},
        "Node2.npy": {2: "1"},
        "node10.npy": {3: "1"},
        "été 1.csv": {4: "CH1", 5: "CH2"},
    }
    assert list(found.skipped) == ["notes.txt", "screen.png"]
    assert sorted(name for n in (1, 2, 3) for name in found.shard(n, 3)) == sorted(found.files)


def test_a_damaged_file_in_a_folder_is_an_error(raw):
    (raw / "a.isf").write_bytes(scope.isf(scope.telegraph())[:-9])
    with pytest.raises(InputError, match=r"a\.isf: truncated"):
        list_files(str(raw))


def test_an_empty_or_missing_folder_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no waveforms"):
        list_files(str(tmp_path))
    with pytest.raises(InputError, match=r"files\.path: no folder or sample sheet at .*gone"):
        list_files(str(tmp_path / "gone"))


@pytest.mark.parametrize(
    "content",
    [
        SHEET,
        SHEET.encode("utf-16"),
        SHEET.encode("utf-8-sig"),
        SHEET.replace("\n", "\r").encode("mac-roman"),
        SHEET.replace(",", ";").replace("\n", ";;\r\n").encode("cp1252"),
        SHEET.replace(",", "\t").upper(),
        SHEET.replace(",", " , ").replace("/", "\\"),
        SHEET.replace("7,", "7.0,").replace("CH", ""),
        unicodedata.normalize("NFD", SHEET),
        "Which file is each node\n\n" + SHEET.replace("\n", "\n\n") + "# 4,raw/gone.csv\n,,\n",
        'Remark,Channel,File name,Node #\n"a, b",CH2,raw/été 1.csv,7\n'
        ",1,raw/été 1.csv,2\n,,raw/b.npy,3",
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(raw, content):
    found = listing(raw, content)
    assert (found.folder, found.files, found.notes) == (raw.parent, LISTED, ())


def test_one_file_under_two_spellings_is_one_acquisition(raw):
    found = listing(raw, f"node,file,channel\n1,./raw/été 1.csv,1\n2,{raw}/été 1.csv,2\n")
    assert found.files == {"raw/été 1.csv": {1: "CH1", 2: "CH2"}}


def test_a_sheet_reports_its_assumptions(raw):
    found = listing(raw, "node,file\n1,raw/été 1.csv\n2,raw/b.npy\n3,raw/b.npy\n")
    assert found.notes == (
        "In the sample sheet, node 1 names no channel, so the first in raw/été 1.csv is used",
        "In the sample sheet, nodes 2 and 3 are both channel 1 of raw/b.npy",
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SHEET + "2,raw/b.npy,\n", "line 5: node 2 is also on line 3"),
        (SHEET + "0,raw/b.npy,\n", "line 5: node '0' is not a whole number"),
        (SHEET + "1.5,raw/b.npy,\n", "line 5: node '1.5'"),
        (SHEET + "#REF!,raw/b.npy,\n", "line 5: node '#REF!'"),
        (SHEET + "4,,\n", "line 5: node 4 has no file"),
        (SHEET + "4,raw/c.npy,\n", "line 5: no file 'raw/c.npy'"),
        (SHEET + "4,raw,\n", "line 5: .*a folder"),
        (SHEET + "4,raw/b,c.npy,1\n", "line 5: more cells than headings"),
        (SHEET + "9,raw/été 1.csv,\n", "line 5: node 9 needs a channel: CH1, CH2"),
        (SHEET.replace("CH2", "CH3"), "line 2: .*no channel 'CH3'; it has CH1, CH2"),
        ("node,file,file\n1,a,b\n", "line 1: two columns"),
        ("node,file\n", "it lists no nodes"),
        ("1,raw/b.npy\n", "no row names the columns node and file"),
        (bytes(range(256)), "no row names the columns"),
    ],
)
def test_a_bad_sheet_gives_a_one_line_error(raw, content, message):
    with pytest.raises(InputError, match=rf"sheet\.csv: {message}[^\n]*$"):
        listing(raw, content)


def test_a_file_is_parsed_again_only_if_it_or_the_readers_changed(raw, monkeypatch):
    file, folder, parsed = raw / "été 1.csv", raw.parent / "copies", []
    read = copies.read_channels
    monkeypatch.setattr(copies, "read_channels", lambda *a: parsed.append(a[1]) or read(*a))

    def take(nodes, readers="1"):
        store = copies.Copies(folder, readers)
        traces = store.import_file(file, file.name, nodes, dt=1.0)
        store.finish()
        return traces

    first, second = take({1: "CH1", 2: "CH2"})
    assert (first.acquisition, first.dt) == (second.acquisition, scope.DT)
    assert sha256(Path(second.path)) == second.sha256
    np.testing.assert_array_equal(second.load().volts(), ONE[::-1])
    take({5: "CH2"})
    assert (parsed, len(list(folder.glob("*.npy")))) == ([["CH1", "CH2"]], 1)
    with pytest.raises(InputError, match="delete results/traces"):
        first.load()

    take({5: "CH2"}, readers="2")
    then = file.stat()
    file.write_text(scope.mso6_csv(ONE, ONE))
    os.utime(file, ns=(then.st_atime_ns, then.st_mtime_ns))
    assert copies.checksums([file], folder) == [sha256(file)]
    np.testing.assert_array_equal(take({5: "CH2"}, readers="2")[0].load().volts(), ONE)
    assert parsed[1:] == [["CH2"], ["CH2"]]


def test_formats_that_version_0_1_skipped_do_not_renumber_a_folder(raw):
    np.savez(raw / "a notes.npz", gain=ONE)
    scipy.io.savemat(raw / "a1.mat", {"run": {"ai0": ONE}})
    scipy.io.savemat(raw / "a2.mat", {"A": ONE}, format="4")
    scipy.io.savemat(raw / "a3.mat", {"laser": ONE})
    found = list_files(str(raw))
    assert found.files == {
        "a3.mat": {1: "laser"},
        "b.npy": {2: "1"},
        "été 1.csv": {3: "CH1", 4: "CH2"},
        "a1.mat": {5: "run.ai0"},
        "a2.mat": {6: "A"},
        "a notes.npz": {7: "gain"},
    }
    (note,) = found.notes
    assert "The nodes from 5 on are in a1.mat, a2.mat, a notes.npz" in note


def test_a_damaged_file_of_a_newer_format_is_skipped_only_if_that_renumbers_nothing(raw):
    (raw / "alarm.wav").touch()
    found = list_files(str(raw))
    assert (found.skipped, found.notes) == ({"alarm.wav": "the file is empty"}, ())
    np.savez(raw / "z.npz", gain=ONE)
    with pytest.raises(InputError, match=r"alarm\.wav: the file is empty"):
        list_files(str(raw))
