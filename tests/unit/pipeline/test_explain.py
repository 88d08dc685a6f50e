"""Dry-run reasons. Snakemake's own class writes them, so an upgrade that rewords one fails here."""

import pytest
from snakemake.jobs import Reason
from snakemake.persistence import ParamsChange

from boolchaos.core.provenance import JobRecord
from boolchaos.pipeline.explain import explain
from boolchaos.pipeline.plan import PlannedJob

CHANGED = ["nmi.bins changed from 32 to 16"]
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


def job(code=CODE):
    """Return a job that last ran with `CODE`."""
    last = JobRecord.model_construct(settings={}, code=CODE)
    return PlannedJob("job", "stage", code=code, last=last)


def test_every_reason_that_snakemake_has_is_tested():
    assert {name.lstrip("_") for name in Reason.__slots__} == {*REWORDED, *QUOTED, *SILENT}


@pytest.mark.parametrize("name", REWORDED)
def test_a_known_reason_is_reworded(name):
    value, expected = REWORDED[name]
    assert explain(reason(**{name: value}), job()) == expected


@pytest.mark.parametrize("name", QUOTED)
def test_any_other_reason_is_shown_in_snakemakes_words(name):
    text = reason(**{name: QUOTED[name]}).strip()
    assert text
    assert explain(text, job()) == text


def test_an_unknown_reason_is_kept_beside_known_ones():
    text = reason(code_changed=True) + "; A new reason: {x}"
    assert explain(text, job(), CHANGED) == (
        "nmi.bins changed from 32 to 16; its rule changed; A new reason: {x}"
    )


def test_a_changed_setting_replaces_the_list_of_params_but_not_what_follows():
    text = reason(missing_output={"temp.npz"}, params_changed=PARAMS, software_stack_changed=True)
    assert explain(text, job(), CHANGED) == (
        f"nmi.bins changed from 32 to 16; {reason(software_stack_changed=True)}"
    )


def test_changed_code_is_named_by_its_source():
    edited = job(code=dict.fromkeys(CODE, "b"))
    assert explain(reason(params_changed=PARAMS), edited) == (
        "its code changed (the Rust code of twin, boolchaos/core/seeds.py, hdl/rtl/node.v)"
    )


def test_an_input_that_will_be_recomputed_is_named_once():
    text = reason(updated_input={"a.csv"}, updated_input_run={"a.csv"})
    assert explain(text, job()) == "a.csv will be recomputed"


def test_a_job_with_no_record_says_so_and_keeps_unknown_reasons():
    first_run = PlannedJob("job", "stage")
    usual = {"missing_output": {"b.csv"}, "updated_input_run": {"a.csv"}}
    assert explain(reason(**usual), first_run) == "there is no record of an earlier run"
    assert explain(reason(**usual, pipe=True), first_run) == (
        f"there is no record of an earlier run; {reason(pipe=True)}"
    )
