"""Remember which config each job ran with, so that changes can be named by their config keys.

A job's record holds its settings under the names of its stage's parameters, such as `bins`. To say
`nmi.bins` instead, a changed setting is matched with the config key that changed in the same way.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, Field

from boolchaos.config.changes import changes, value_at
from boolchaos.config.load import preset_layer, presets
from boolchaos.core.storage import Record
from boolchaos.errors import InputError
from boolchaos.pipeline.plan import PlannedJob

_FILE = Path("results", "logs", "history", "configs.json")
_MAX_VALUES_LENGTH = 80

# Settings that rules compute, and the config key that each follows from.
_DERIVED_FROM = {
    "source": "bench.kind",
    "each_pair": "pairs.enabled",
    "paper_k": "bandit.arms",
    "not_judged": "lattice.topology",
}
# Settings that are read from the user's files, and the config key that names the file.
_READ_FROM = {
    "board": "fpga.board",
    **dict.fromkeys(("content", "nodes", "folder", "skipped", "notes"), "files.path"),
}


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


class UsedConfig(BaseModel, frozen=True):
    """The config of one run, and the presets in it."""

    settings: dict[str, Any]
    presets: tuple[str, ...] = ()


class History(Record):
    """The configs of a working folder's runs, by digest.

    `jobs` maps a job's name, and then the digest of its settings, to the digest of a config.
    """

    configs: dict[str, UsedConfig] = Field(default_factory=dict)
    jobs: dict[str, dict[str, str]] = Field(default_factory=dict)

    @classmethod
    def of_folder(cls, folder: Path) -> Self:
        """Load a folder's history. No result depends on it, so a damaged one counts as empty."""
        with suppress(OSError, InputError):
            return cls.read(folder / _FILE)
        return cls()

    def last_config(self, job: PlannedJob) -> UsedConfig | None:
        """Return the config with which the job last ran, if it is known."""
        if job.last is None:
            return None
        return self.configs.get(self.jobs.get(job.name, {}).get(_digest(job.last.settings), ""))

    def add(self, folder: Path, config: UsedConfig, planned: Iterable[PlannedJob]) -> None:
        """Store the history with a run that is starting. Its jobs may never finish."""
        name, jobs = _digest(config.model_dump()), dict(self.jobs)
        for job in planned:
            last = job.last and _digest(job.last.settings)
            still_valid = {key: used for key, used in jobs.get(job.name, {}).items() if key == last}
            jobs[job.name] = still_valid | {_digest(job.settings): name}
        in_use = {used for entries in jobs.values() for used in entries.values()}
        configs = self.configs | {name: config}
        kept = {key: used for key, used in configs.items() if key in in_use}
        History(configs=kept, jobs=jobs).write(folder / _FILE)


def _keys(settings: Any, prefix: str = "") -> Iterator[str]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _keys(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}"


def differ_by_preset(first: UsedConfig, second: UsedConfig) -> bool:
    """Return whether two configs differ in a key of a preset that only one of them names.

    The other one may have the preset's values from a file, which is no difference.
    """
    names = (set(first.presets) ^ set(second.presets)).intersection(presets())
    keys = [key for name in names for key in _keys(preset_layer(name)[1])]
    return any(value_at(first.settings, key) != value_at(second.settings, key) for key in keys)


def _common_ending(first: str, second: str) -> int:
    """Count the parts at the end of two dotted names that are the same."""
    pairs = zip(reversed(first.split(".")), reversed(second.split(".")), strict=False)
    same = [a == b for a, b in pairs]
    return same.index(False) if False in same else len(same)


def _best_key(setting: str, candidates: Iterable[str], job: PlannedJob) -> str | None:
    """Choose among keys with the same values, such as lattice.rows and pairs.lattice.rows."""

    def score(key: str) -> tuple[bool, int, int]:
        parts = key.split(".")
        names_wildcard = not set(parts).isdisjoint(job.wildcards.values())
        return names_wildcard, _common_ending(setting, key), -len(parts)

    return max(candidates, key=score, default=None)


def _describe(key: str, old: Any, new: Any) -> str:
    if key.endswith(".checksum"):
        return f"the content of {key.removesuffix('.checksum')}.file changed"
    before, after = (json.dumps(value, ensure_ascii=False) for value in (old, new))
    if len(before) + len(after) >= _MAX_VALUES_LENGTH:
        return f"{key} changed"
    return f"{key} changed from {before} to {after}"


def changed_keys(job: PlannedJob, config: dict[str, Any], last: UsedConfig | None) -> list[str]:
    """Describe each change of the config that reaches the job, since it ran with `last`."""
    if job.last is None:
        return []
    changed = {key: (old, new) for key, old, new in changes(last.settings, config)} if last else {}
    phrases, is_unexplained = [], False
    for setting, old, new in changes(job.last.settings, job.settings):
        possible = (
            changed if last else {key: (None, value_at(config, key)) for key in _keys(config)}
        )
        candidates = [
            key
            for key, (before, after) in possible.items()
            if after == new and (_common_ending(setting, key) or (last and before == old))
        ]
        name = setting.partition(".")[0]
        key = _best_key(setting, candidates, job) or _DERIVED_FROM.get(name) or _READ_FROM.get(name)
        if key in changed:
            phrases.append(_describe(key, *changed[key]))
        elif key in candidates:
            phrases.append(_describe(key, old, new))
        elif name in _READ_FROM:
            phrases.append(f"the content of {key} changed")
        else:
            is_unexplained = True
    if is_unexplained and not phrases:
        # The setting is computed in a way that is not listed above, so any change may be its cause.
        phrases = [_describe(key, *values) for key, values in changed.items()]
        return phrases or ["its settings changed"]
    return list(dict.fromkeys(phrases))
