"""Work out which settings the jobs in an archive of version 0.1 should have had.

Later archives store this in their manifest. For these, the table below stands in for the rules of
that version, so it never changes.
"""

from collections.abc import Mapping
from typing import Any

from boolchaos.core.provenance import ExpectedJob, JobRecord

# Each setting of a job that is a copy of a config key, or of a part of a section.
_CONFIG_KEYS = {
    **{name: name for name in ("seed", "twin", "pulses", "spectrum", "fixed_points")},
    **{name: name for name in ("bench", "fpga")},
    **{name: f"nmi.{name}" for name in ("lags", "bins", "max_nodes")},
    **{name: f"chaos.{name}" for name in ("node", "points", "points_per_pulse", "surrogates")},
    **{name: f"chaos.{name}" for name in ("nudges", "horizon")},
    **{name: f"bandit.{name}" for name in ("arms", "runs", "plays", "plays_per_arm", "omega")},
    **{name: f"bandit.{name}" for name in ("controls", "entropy_arms", "probabilities")},
    **{name: f"bench.{name}" for name in ("inputs", "watch")},
    "ks": "bandit.sweep",
    "shown": "bandit.example",
    "paper_k": "bandit.paper_k",
    "bits": "bench.virtual_bits",
    "shards": "capture.shards",
    "dt": "files.dt",
}


def _overlay(setting: Any, value: Any) -> Any:
    """Put the config's values into a setting, which may hold only some keys of a section."""
    if not (isinstance(setting, dict) and isinstance(value, dict)):
        return value
    return {key: _overlay(old, value.get(key, old)) for key, old in setting.items()}


def _config_values(name: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the value that the config gives to each setting that the job `name` may have."""

    def value(key: str) -> Any:
        found: Any = config
        for part in key.split("."):
            found = found.get(part) if isinstance(found, Mapping) else None
        return found

    values = {setting: value(key) for setting, key in _CONFIG_KEYS.items()}
    rule, *wildcards = name.split(".")
    if rule in ("lyapunov", "fixed_points") and isinstance(values["twin"], dict):
        values["twin"] = values["twin"] | {"engine": "event"}

    if rule == "array_rates":
        recording = "array"
    elif rule == "pair_nmi" and value("pairs.enabled") and value("bench.kind") != "files":
        recording = "pairs"
    else:
        recording = wildcards[0] if wildcards else "characterize"
    if recording in ("pairs", "array"):
        lattice, window = f"{recording}.lattice", f"{recording}.window"
    else:
        lattice, window = "lattice", f"capture.{recording}"
    return values | {
        "config": dict(config),
        "lattice": value(lattice),
        "duration": value(f"{window}.duration"),
        "recording": {"lattice": value(lattice), "window": value(window)},
    }


def expected_from_config(
    jobs: Mapping[str, JobRecord], config: Mapping[str, Any]
) -> dict[str, ExpectedJob]:
    """Return the jobs as they would be with `config`. Other settings keep their recorded value."""
    expected = {}
    for name, job in jobs.items():
        values = _config_values(name, config)
        if job.rule == "simulate":
            del values["recording"]  # this rule takes only the recording's name
        inputs = tuple(job.inputs)
        ancient: tuple[str, ...] = ()
        if job.rule == "read_hdl":
            inputs, ancient = tuple(path for path in inputs if path.endswith(".v")), inputs
        settings = _overlay(job.settings, values)
        expected[name] = ExpectedJob(
            rule=job.rule, settings=settings, inputs=inputs, ancient=ancient
        )
    return expected
