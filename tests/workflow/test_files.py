"""The pipeline with `bench.kind: files`."""

import os
import re

import numpy as np

from boolchaos.core.tables import read_table
from boolchaos.findings.model import Findings
from boolchaos.waveforms.traces import read_traces
from support import scopefiles as scope

AWKWARD = "node2 {shard} {é} $(touch x) 'a\" *.csv"


def runner(cli, folder, path):
    def run(*arguments, status=0):
        settings = ("--set", "bench.kind=files", "--set", f"files.path='{path}'")
        done = cli("run", "-d", folder, *settings, *arguments, status=status)
        return done.stdout + done.stderr

    return run


def imports(output):
    return sorted(re.findall(r"\bimport_files (\d)", output))


def test_a_folder_is_imported_and_only_what_changed_is_imported_again(cli, tmp_path):
    data, work = tmp_path / "work {dir}" / "mes données", tmp_path / "work {dir}"
    data.mkdir(parents=True)
    (data / AWKWARD).write_text(scope.keysight_csv(scope.volts(), scope.volts()[::-1]))
    for node in (10, 11):
        np.save(data / f"node{node}.npy", scope.telegraph(seed=node))
    (data / "screen.png").touch()
    before = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in data.iterdir()}
    run = runner(cli, work, data.name)

    assert "Skipped screen.png" in run("capture")
    assert {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in data.iterdir()} == before
    assert read_table(work / "results/capture/files.csv")["node", "file", "channel"].rows() == [
        (1, AWKWARD, 1),
        (2, AWKWARD, 2),
        (3, "node10.npy", 1),
        (4, "node11.npy", 1),
    ]
    assert "screen.png" in str(Findings.read(work / "results/findings/imported_files.json").remarks)
    indexes = sorted(work.glob("results/traces/files/*.json"))
    assert [int(trace.acquisition) for trace in read_traces(indexes)] == [1, 1, 3, 4]
    shard = {t.file: index.stem for index in indexes for t in read_traces([index])}
    assert shard["node10.npy"] != shard["node11.npy"]

    (data / AWKWARD).touch()
    assert "Nothing to be done" in run("capture", "-n")
    # This happens when a file is copied from a scope whose clock is wrong.
    np.save(data / "node10.npy", scope.telegraph(seed=1))
    os.utime(data / "node10.npy", (1e9, 1e9))
    assert imports(run("capture")) == [shard["node10.npy"]]
    (data / AWKWARD).write_text(scope.keysight_csv(scope.volts(), scope.volts()))
    assert imports(run("capture", "-n")) == [shard[AWKWARD]]
    (data / AWKWARD).write_bytes(before[data / AWKWARD][0])
    (data / "node11.npy").unlink()
    assert imports(run("capture", "-n")) == [shard["node11.npy"]]


def test_editing_a_sheet_reruns_only_the_shard_of_that_row(cli, tmp_path):
    (tmp_path / "raw").mkdir()
    for node in (10, 11):
        np.save(tmp_path / f"raw/node{node}.npy", scope.telegraph(seed=node))
    sheet = tmp_path / "raw/sheet.csv"
    sheet.write_text("node,file\n1,node10.npy\n2,node11.npy\n")
    run = runner(cli, tmp_path, "raw/sheet.csv")
    run("capture")
    sheet.write_text("File;Node;Remark\nnode11.npy;9;moved\nnode10.npy;1;\n")
    (shard,) = imports(run("capture"))
    (moved,) = read_traces([tmp_path / f"results/traces/files/{shard}.json"])
    assert (moved.node, moved.file) == (9, "node11.npy")


def test_a_bad_sheet_stops_the_run_before_any_job(cli, tmp_path):
    np.save(tmp_path / "a.npy", scope.telegraph())
    (tmp_path / "sheet.csv").write_text("node,file\n1,a.npy\n1,a.npy\n")
    output = runner(cli, tmp_path, "sheet.csv")(status=1)
    assert output == "error: sheet.csv: line 3: node 1 is also on line 2; keep one\n"
    assert not (tmp_path / "results").exists()
