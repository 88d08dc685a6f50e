"""Changed settings are named by their config keys."""

import pytest

from boolchaos.config import load_config
from boolchaos.core.provenance import JobRecord
from boolchaos.pipeline.history import History, UsedConfig, changed_keys, differ_by_preset
from boolchaos.pipeline.plan import PlannedJob


def config(*assignments):
    return load_config(assignments=assignments).model_dump(mode="json")


def job(old, new, **wildcards):
    return PlannedJob("job", "stage", wildcards, new, last=JobRecord.model_construct(settings=old))


def window(duration):
    return {"recording": {"window": {"duration": duration}}}


BOTH_WINDOWS = ["capture.characterize.duration=1e-6", "pairs.window.duration=1e-6"]
CASES = [
    (job({"bins": 32}, {"bins": 16}), ["nmi.bins=16", "seed=2"], "nmi.bins changed from 32 to 16"),
    (
        job({"ks": {"small": {"low": 0.1}}}, {"ks": {"small": {"low": 0.2}}}),
        ["bandit.sweep.small.low=0.2", "bandit.controls.k.low=0.2"],
        "bandit.sweep.small.low changed from 0.1 to 0.2",
    ),
    (
        job(window(40e-6), window(1e-6), recording="characterize"),
        BOTH_WINDOWS,
        "capture.characterize.duration changed from 4e-05 to 1e-06",
    ),
    (
        job(window(40e-6), window(1e-6), recording="pairs"),
        BOTH_WINDOWS,
        "pairs.window.duration changed from 4e-05 to 1e-06",
    ),
    (
        job({"content": {"a.csv": "1"}}, {"content": {"a.csv": "2"}}),
        ["seed=2"],
        "the content of files.path changed",
    ),
    (
        job({"title": "a"}, {"title": "x" * 80}),
        [f"archive.title={'x' * 80}"],
        "archive.title changed",
    ),
]


@pytest.mark.parametrize("has_history", [True, False])
@pytest.mark.parametrize(("changed", "assignments", "phrase"), CASES)
def test_a_setting_is_named_by_its_key(changed, assignments, phrase, has_history):
    last = UsedConfig(settings=config()) if has_history else None
    assert changed_keys(changed, config(*assignments), last) == [phrase]


@pytest.mark.parametrize(
    ("changed", "assignments", "phrase"),
    [
        (job({"bits": 8}, {"bits": 16}), ["bench.virtual_bits=16"], "bench.virtual_bits changed"),
        (job({"source": "a"}, {"source": "b"}), ["bench.kind=lab", "seed=2"], "bench.kind changed"),
        (job({"half": 16}, {"half": 8}), ["nmi.bins=16"], "nmi.bins changed"),
        (job({}, {"new": 1}), [], "its settings changed"),
    ],
)
def test_a_renamed_or_computed_setting_never_shows_its_own_name(changed, assignments, phrase):
    (found,) = changed_keys(changed, config(*assignments), UsedConfig(settings=config()))
    assert found.startswith(phrase)


def test_a_run_that_never_finished_does_not_replace_the_config_of_the_results(tmp_path):
    first, second, third = (UsedConfig(settings={"seed": seed}) for seed in (1, 2, 3))
    History().add(tmp_path, first, [PlannedJob("job", "stage", settings={"seed": 1})])
    for used in (second, third):
        History.of_folder(tmp_path).add(tmp_path, used, [job({"seed": 1}, used.settings)])
    history = History.of_folder(tmp_path)
    assert history.last_config(job({"seed": 1}, {})) == first
    assert history.last_config(job({"seed": 3}, {})) == third
    assert second not in history.configs.values()

    next(tmp_path.rglob("*.json")).write_text("{")
    assert History.of_folder(tmp_path) == History()


def test_a_presets_values_in_a_file_count_as_that_preset():
    values = load_config(presets=["quick"]).model_dump(mode="json")
    with_preset = UsedConfig(settings=values, presets=("quick",))
    assert differ_by_preset(with_preset, UsedConfig(settings=config()))
    assert not differ_by_preset(with_preset, UsedConfig(settings=values | {"seed": 2}))
