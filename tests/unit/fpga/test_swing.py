import re

import pytest

from boolchaos.config import load_config
from boolchaos.config.checks import scope_range_warnings


def warnings(*assignments):
    return scope_range_warnings(load_config(assignments=["bench.kind=lab", *assignments]))


def test_the_defaults_fit_each_other_and_only_a_lab_is_checked():
    assert warnings() == []
    assert scope_range_warnings(load_config(assignments=["fpga.board=icebreaker"])) == []


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("fpga.pins.out_b=AB22", "3.3 V outputs swing from 0 to 1.04 V .* -0.225 to 1.025 V"),
        ("fpga.board=ice40-hx8k", "3.3 V outputs .* may be clipped"),
        ("fpga.board=icebreaker", "3.3 V outputs .* may be clipped"),
        ("bench.inputs.offset=0.7", "2.5 V outputs .* may be clipped"),
        ("bench.inputs.scale=1", "coarsely quantised"),
        ("bench.inputs.trigger_level=0.9", "trigger swings from 0 to 0.791 V .* never crosses 0.9"),
    ],
)
def test_a_range_that_does_not_fit_gets_advice_that_works(assignment, message):
    (warning,) = warnings(assignment)
    assert re.search(message, warning)
    advice = dict(re.findall(r"(bench\.inputs\.\w+): ([\d.]+)", warning))
    settings = dict([assignment.split("=")]) | advice
    assert warnings(*map("=".join, settings.items())) == []
