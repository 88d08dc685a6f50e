"""The sample files of `cases/`, each with its right reading from `CASES.tsv`."""

import csv
import re
from itertools import pairwise

import pytest

# What the message must say, for the files that are refused.
REFUSED = {
    "iq_marked_analog.csv": "it is IQ data",
    "version73.mat": "it is a MATLAB 7.3 file; save it with the option -v7",
    "waveform.h5": "HDF5.*as CSV",
    "sheet.xlsx": "Excel.*as CSV",
    "daq.tdms": "TDMS.*as CSV",
}
# What a warning must say. No other file may give a warning about its reading.
WARNINGS = {
    "bare_times_us.txt": "no unit, so they were taken as seconds; --time-unit",
    "matrix.mat": "no unit, so they were taken as seconds; --time-unit",
    "mv_unlabelled.csv": "read the samples as mV",
    "settings_as_headings.csv": "read the samples as mV",
    "settings_as_headings_fast.csv": "read the samples as mV",
    "rate_vs_time_ns.csv": "read as ns to fit the file's Samplerate",
    "stacked_channels.txt": "did not use the file's CLOCK",
    "over_range_symbol.csv": "2 of the 400 samples of Channel A are out of range",
    "over_range_at_start.csv": "223 of the 400 samples of Channel A are out of range",
    "simulator_steps.txt": "uneven.*resampled.* to an interval of 2e-11 s",
    "sound.wav": "fractions of full scale",
}
CHANNELS = {
    "beside_2ch.csv": ["CH1", "CH2"],
    "beside_3ch.csv": ["CH1", "CH2", "CH3"],
    "repeated_time_column.txt": ["1", "2"],
    "stacked_channels.txt": ["CH1", "CH2"],
    "over_range_at_start.csv": ["Channel A", "Channel B"],
}


def read(samples):
    with (samples / "cases/CASES.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) >= 50
    return rows


def refusal(case):
    """Return the pattern of the case's error, or None if it is read."""
    if case["file"] in REFUSED:
        return REFUSED[case["file"]]
    named = re.fullmatch(r"error: no channel (\w+)(.*)", case["expected"])
    return named and f"no channel '{named[1]}'{named[2]}"


def check(case, found, notes):
    """Compare `found`, which has the keys of `boolchaos pulses --json`, with a row of the table."""
    for column, key in {
        "samples": "samples",
        "interval_s": "dt",
        "min": "min",
        "max": "max",
    }.items():
        if case[column] == "none":
            assert found[key] is None, case["file"]
        elif case[column]:
            expected = float(case[column])
            assert found[key] == pytest.approx(expected, rel=5e-6, abs=0), (case["file"], key)
    if pulses := re.match(r"(\d+) pulses", case["expected"]):
        assert found["pulses"] == int(pulses[1]), case["file"]
    assert re.search(WARNINGS.get(case["file"], "^$"), " ".join(notes)), (case["file"], notes)


def change_widths(path):
    """Return the widths in a list of changes, in seconds, straight from its text."""
    with path.open() as file:
        rows = list(csv.reader(file))[1:]
    changes = [row[0] for before, row in pairwise(rows) if row[1] != before[1]]
    ns = [int(re.search(r"\.(\d{9})", time)[1]) for time in changes]
    return [(after - before) * 1e-9 for before, after in pairwise(ns)]
