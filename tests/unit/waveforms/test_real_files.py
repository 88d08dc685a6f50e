"""Files saved by real instruments."""

import csv
import math

import numpy as np
import pytest

from boolchaos.analysis.pulses import extract
from boolchaos.analysis.settings import PulseSettings
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.read import read_waveform


def widths(path, channel=None):
    return extract(read_waveform(path, channel), PulseSettings()).widths


def test_each_file_has_the_listed_count_interval_and_range(samples):
    with (samples / "SOURCES.tsv").open() as file:
        listed = list(csv.DictReader(file, delimiter="\t"))
    assert len(listed) >= 12
    for row in listed:
        if "logic probe" in row["what"]:
            with pytest.raises(NotAWaveformError, match="logic-probe"):
                read_waveform(samples / row["file"])
            continue
        found = read_waveform(samples / row["file"])
        pulses = extract(found, PulseSettings())
        ours = (found.samples, found.dt or math.nan, pulses.minimum, pulses.maximum)
        theirs = [float(row[key]) for key in ("samples", "interval_s", "min", "max")]
        assert ours == pytest.approx(theirs, rel=5e-6, abs=0, nan_ok=True), row["file"]


def test_one_record_gives_the_same_pulses_in_three_formats(samples):
    wfm, *others = (widths(samples / f"mso64_analog.{kind}") for kind in ("wfm", "csv", "mat"))
    assert len(wfm)
    for other in others:
        np.testing.assert_array_equal(other, wfm)


def test_known_pulses(samples):
    rigol = samples / "rigol_ds1054z_square_uart.csv"
    assert widths(rigol, "CH1") * 4e-8 == pytest.approx([500e-6] * 4, rel=1e-3)
    assert len(widths(rigol, "CH2")) == 23
    assert len(widths(samples / "santafe_laser.npy")) == 1661


@pytest.mark.parametrize(("name", "frames"), [("lecroy_2.trc", 1), ("lecroy_3_sequence.trc", 20)])
def test_lecroy_volts_equal_those_of_lecroyparser(samples, name, frames):
    from lecroyparser import ScopeData

    found = read_waveform(samples / name)
    assert len(found.frames) == frames
    volts = np.concatenate([found.volts(frame) for frame in range(frames)])
    np.testing.assert_allclose(volts, ScopeData(str(samples / name)).y, atol=1e-6)
