"""Every sample file of `cases/` through `boolchaos pulses`."""

import json
import re

import numpy as np
import pytest
from typer.testing import CliRunner

from boolchaos.cli import app
from boolchaos.errors import InputError
from support import cases

CAUTIONS = re.compile("the signal|it has no time base|read .* of channels|half")


def pulses(samples, file, *arguments):
    command = ["pulses", str(samples / "cases" / file), *arguments]
    return CliRunner().invoke(app, command, catch_exceptions=False).stdout


def test_every_case(samples):
    for case in cases.read(samples):
        arguments = ["--json", *(["--channel", case["channel"]] if case["channel"] else [])]
        if message := cases.refusal(case):
            with pytest.raises(InputError, match=f"{case['file']}: .*{message}"):
                pulses(samples, case["file"], *arguments)
            continue
        found = json.loads(pulses(samples, case["file"], *arguments))
        cases.check(case, found, [note for note in found["warnings"] if not CAUTIONS.match(note)])
        assert found["channels"] == cases.CHANNELS.get(case["file"], found["channels"])
        if len(found["channels"]) > 1 and not case["channel"]:
            assert f"of channels {', '.join(found['channels'])};" in found["warnings"][0]
        if case["file"].startswith("edge_list"):
            widths = cases.change_widths(samples / "cases" / case["file"])
            ours = [found[f"{key}_width"] for key in ("min", "mean", "max")]
            assert ours == pytest.approx(
                [min(widths), np.mean(widths), max(widths)], rel=1e-11, abs=0
            )


def test_json_says_where_the_interval_and_the_unit_came_from(samples):
    found = json.loads(pulses(samples, "tracename_ch1_ch3.csv", "--json"))
    assert (found["dt_source"], found["unit_source"]) == (
        "the file's HResolution",
        "the file's VUnit",
    )
    options = ("--time-unit", "us", "--unit", "mV", "--json")
    found = json.loads(pulses(samples, "bare_times_us.txt", *options))
    assert (found["dt"], found["max"], found["warnings"]) == (8e-8, 0.00324, [])
    assert found["dt_source"] == "the times, given to be in us"
    assert "range:      0 to 1 (logic level)\nthreshold:  0.5\n" in pulses(samples, "changes.vcd")
