"""Every sample file of `cases/`, and awkward file names, through `bench.kind: files`."""

import re
import shutil

import numpy as np
import pytest

from boolchaos.analysis.trains import read_trains
from boolchaos.core.tables import read_table
from boolchaos.findings.model import Findings
from boolchaos.waveforms.traces import read_traces
from support import cases
from support import scopefiles as scope

AWKWARD = [
    "<b>x<b>.csv",
    "<results>.csv",
    "{shard}.csv",
    "only } and {{.csv",
    'it\'s "quoted" `id` $(id) $HOME;&|.csv',
    " spaces around .csv",
    "-rf [a]*? \\n %s #1.csv",
    "=1+1,é 測定.csv",
    "s3:x.csv",
]


def run(cli, folder, path, *arguments, status=0):
    settings = ("bench.kind=files", f"files.path='{path}'", "capture.shards=1")
    options = [part for setting in settings for part in ("--set", setting)]
    return cli("run", "-d", folder, *arguments, *options, status=status)


def test_every_case_that_is_read(cli, samples, tmp_path, monkeypatch):
    rows = [case for case in cases.read(samples) if not cases.refusal(case)]
    lines = (f"{n},{samples}/cases/{c['file']},{c['channel']}\n" for n, c in enumerate(rows, 1))
    (tmp_path / "sheet.csv").write_text("node,file,channel\n" + "".join(lines))
    run(cli, tmp_path, "sheet.csv", "results/pulses/files/1.npz")
    monkeypatch.chdir(tmp_path)
    traces = read_traces([tmp_path / "results/traces/files/1.json"])
    trains = {train.node: train for train in read_trains([tmp_path / "results/pulses/files/1.npz"])}
    for case, trace in zip(rows, traces, strict=True):
        waveform, widths = trace.load(), trains[trace.node].widths
        found = {"samples": waveform.samples, "dt": trace.dt, "pulses": len(widths)}
        found |= {"min": waveform.volts().min(), "max": waveform.volts().max()}
        cases.check(case, found, trace.notes)
        if case["file"].startswith("edge_list"):
            expected = cases.change_widths(samples / "cases" / case["file"])
            assert widths * trace.dt == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_folder_of_all_cases_and_awkward_names(cli, samples, tmp_path):
    data = tmp_path / "<data> {x}"
    shutil.copytree(samples / "cases", data, copy_function=shutil.copyfile)
    data.chmod(0o700)
    for name in AWKWARD:
        (data / name).write_text(scope.plain_csv(scope.volts(9)))
    run(cli, tmp_path, data.name, "capture", "--set", "files.time_unit=us")

    table = read_table(tmp_path / "results/capture/files.csv")
    files = {file.removeprefix("'") for file in table["file"]}
    readable = {case["file"] for case in cases.read(samples)} - set(cases.REFUSED)
    assert files == readable | set(AWKWARD)
    for file, channels in {**cases.CHANNELS, "digital_beside_analog.csv": ["CH2"]}.items():
        assert table.filter(file=file)["channel"].to_list() == channels
    intervals = dict(table["file", "dt"].rows())
    assert np.allclose([intervals["bare_times_us.txt"] / 8e-8, intervals["plain.csv.gz"] / 1e-9], 1)
    remarks = "\n".join(Findings.read(tmp_path / "results/findings/imported_files.json").remarks)
    for file, message in cases.REFUSED.items():
        assert re.search(f"Skipped {file}: .*{message}", remarks)
    assert "Skipped CH1_D0 of digital_beside_analog.csv: it is a logic-probe" in remarks


def test_a_channel_that_the_file_does_not_have_stops_the_run(cli, samples, tmp_path):
    (case,) = [c for c in cases.read(samples) if c["channel"] and cases.refusal(c)]
    row = f"1,{samples}/cases/{case['file']},{case['channel']}"
    (tmp_path / "sheet.csv").write_text(f"node,file,channel\n{row}\n")
    assert cases.refusal(case) in run(cli, tmp_path, "sheet.csv", status=1).stderr
