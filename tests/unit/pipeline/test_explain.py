"""Dry-run reasons. Snakemake's own class writes them, so an upgrade that rewords one fails here."""

import json
import shlex

import pytest
from snakemake.jobs import Reason
from snakemake.persistence import ParamsChange

from boolchaos.core.provenance import JobRecord, record_path
from boolchaos.pipeline.call import STAGE
from boolchaos.pipeline.explain import explain

SETTINGS = {"bins": 32}
CODE = {"boolchaos.core.seeds": "a", "boolchaos._native.twin": "a", "hdl/rtl/node.v": "a"}
PARAMS = ParamsChange(only_old={"'a; Forced execution'"}, only_new={"'b'"})

REWORDED = {
    "forced": (True, "it was forced to run"),
    "missing_output": ({"b.csv", "a.csv"}, "missing output: a.csv and 1 more"),
    "incomplete_output": ({"a.csv"}, "its last run was interrupted"),
    "updated_input": ({"a.csv"}, "the content of a.csv changed"),
    "updated_input_run": ({"a.csv"}, "a.csv will be recomputed"),
    "input_changed": (True, "its list of input files changed"),
    "code_changed": (True, "its rule changed"),
}
QUOTED = {
    "noio": True,
    "nooutput": True,
    "pipe": True,
    "service": True,
    "software_stack_changed": True,
    "params_changed": PARAMS,
}
# The attributes of `Reason` that add no reason to its text.
SILENT = {
    "cleanup_metadata_instructions",
    "derived",
    "finished",
    "no_metadata",
    "outdated_metadata",
    "target",
    "unfinished_queue_input",
}


def reason(**attributes):
    built = Reason()
    for name, value in attributes.items():
        if isinstance(value, set):
            getattr(built, name).update(value)
        else:
            setattr(built, name, value)
    return str(built)


def command(log, settings=SETTINGS, code=CODE):
    quoted = [shlex.quote(json.dumps(value)) for value in (settings, code, {})]
    fields = ["{log:q}", "{params.settings:q}", "{params.code:q}", "{params.files:q}"]
    text = STAGE
    for field, value in zip(fields, [shlex.quote(str(log)), *quoted], strict=True):
        text = text.replace(field, value)
    return text


@pytest.fixture
def log(tmp_path):
    """The log of a job that has run with `SETTINGS` and `CODE`."""
    path = tmp_path / "job.log"
    JobRecord(
        rule="job",
        settings=SETTINGS,
        code=CODE,
        inputs={},
        outputs={},
        finished="2026-01-01T00:00:00+00:00",
        seconds=1,
        peak_memory_mb=1,
        threads=1,
        warnings=(),
    ).write(record_path(path))
    return path


def test_every_reason_that_snakemake_has_is_tested():
    assert {name.lstrip("_") for name in Reason.__slots__} == {*REWORDED, *QUOTED, *SILENT}


@pytest.mark.parametrize("name", REWORDED)
def test_a_known_reason_is_reworded(log, name):
    value, expected = REWORDED[name]
    assert explain(reason(**{name: value}), command(log)) == expected


@pytest.mark.parametrize("name", QUOTED)
def test_any_other_reason_is_shown_in_snakemakes_words(log, name):
    text = reason(**{name: QUOTED[name]}).strip()
    assert text
    assert explain(text, command(log)) == text


def test_an_unknown_reason_is_kept_beside_known_ones(log):
    text = reason(code_changed=True) + "; A new reason: {x}"
    assert explain(text, command(log, {"bins": 16})) == (
        "bins changed from 32 to 16; its rule changed; A new reason: {x}"
    )


def test_a_changed_setting_replaces_the_list_of_params_but_not_what_follows(log):
    text = reason(missing_output={"temp.npz"}, params_changed=PARAMS, software_stack_changed=True)
    assert explain(text, command(log, {"bins": 16})) == (
        f"bins changed from 32 to 16; {reason(software_stack_changed=True)}"
    )


def test_long_values_are_left_out(log):
    assert explain(reason(params_changed=PARAMS), command(log, {"bins": "x" * 80})) == (
        "bins changed"
    )


def test_changed_code_is_named_by_its_source(log):
    edited = command(log, code=dict.fromkeys(CODE, "b"))
    assert explain(reason(params_changed=PARAMS), edited) == (
        "its code changed (the Rust code of twin, boolchaos/core/seeds.py, hdl/rtl/node.v)"
    )


def test_an_input_that_will_be_recomputed_is_named_once(log):
    text = reason(updated_input={"a.csv"}, updated_input_run={"a.csv"})
    assert explain(text, command(log)) == "a.csv will be recomputed"


def test_a_job_with_no_record_says_so_and_keeps_unknown_reasons(tmp_path):
    first_run = command(tmp_path / "new.log")
    usual = {"missing_output": {"b.csv"}, "updated_input_run": {"a.csv"}}
    assert explain(reason(**usual), first_run) == "there is no record of an earlier run"
    assert explain(reason(**usual, pipe=True), first_run) == (
        f"there is no record of an earlier run; {reason(pipe=True)}"
    )
