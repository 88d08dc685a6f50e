"""Find which settings, code and results differ between two runs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl
from pydantic import BaseModel

from boolchaos.archive.source import describe_code
from boolchaos.archive.tables import TOLERANCE
from boolchaos.comparison.columns import (
    ColumnChange,
    ShapeChange,
    compare_table,
    parse_table,
    relative_change,
)
from boolchaos.comparison.runs import Run
from boolchaos.config.changes import changes
from boolchaos.core.storage import Record
from boolchaos.errors import InputError

_CLAIMS = "results/claims.csv"
# These only present the other results, and some of them hold the time at which they were made.
_PRESENTATION = ("results/figures/", "results/findings/", "results/report.html")


@dataclass(frozen=True)
class SettingChange:
    """A value that differs. If it is a job's setting and no config key, `rules` are its users."""

    key: str
    a: Any
    b: Any
    rules: tuple[str, ...] = ()


@dataclass(frozen=True)
class CodeChange:
    """A source file or Rust crate that differs, and the rules that run it."""

    source: str
    rules: tuple[str, ...]


@dataclass(frozen=True)
class ClaimChange:
    """A claim whose value or verdict differs. A run that did not judge it has no verdict."""

    id: str
    change: float
    a: float | None
    b: float | None
    unit: str | None
    verdict_a: str | None
    verdict_b: str | None


class Side(BaseModel, frozen=True):
    """One of the two runs. `files_only_here` are the results that the other run lacks."""

    path: str
    config_known: bool
    files_only_here: list[str]


class Comparison(Record):
    """Everything that differs between run A and run B. Claims and columns are largest first."""

    a: Side
    b: Side
    settings: list[SettingChange]
    versions: list[SettingChange]
    code: list[CodeChange]
    claims: list[ClaimChange]
    columns: list[ColumnChange]
    shapes: list[ShapeChange]
    other_files: list[str]
    identical_tables: int


def _shared_jobs(a: Run, b: Run) -> list[str]:
    return sorted(a.jobs.keys() & b.jobs.keys())


def _setting_changes(a: Run, b: Run) -> list[SettingChange]:
    if a.config is not None and b.config is not None:
        # A report records only the sections that it depends on, and later releases add sections.
        shared = a.config.keys() & b.config.keys()
        old, new = ({name: config[name] for name in shared} for config in (a.config, b.config))
        return [SettingChange(*change) for change in changes(old, new)]
    # Without a whole config, compare the settings of each job that both runs have.
    rules: dict[str, set[str]] = defaultdict(set)
    values = {}
    for name in _shared_jobs(a, b):
        for change in changes(a.jobs[name].settings, b.jobs[name].settings):
            if not change[0].startswith("config."):
                values[repr(change)] = change
                rules[repr(change)].add(a.jobs[name].rule)
    return [SettingChange(*values[key], tuple(sorted(rules[key]))) for key in sorted(values)]


def _version_changes(a: Run, b: Run) -> list[SettingChange]:
    if not (a.versions and b.versions):
        return []
    return [SettingChange(*change) for change in changes(a.versions, b.versions)]


def _code_changes(a: Run, b: Run) -> list[CodeChange]:
    """Compare the code of the jobs that both runs have, and sort by how many rules it reaches."""
    everywhere_a, everywhere_b = (
        {item for job in run.jobs.values() for item in job.code.items()} for run in (a, b)
    )
    rules: dict[str, set[str]] = defaultdict(set)
    for name in _shared_jobs(a, b):
        old, new = a.jobs[name].code, b.jobs[name].code
        parts = {part for part in old.keys() & new.keys() if old[part] != new[part]}
        # A setting can add code to a job, such as one more figure. That is not an edit.
        if parts or not old.keys() & new.keys():
            parts |= {part for part, _ in old.items() - everywhere_b}
            parts |= {part for part, _ in new.items() - everywhere_a}
        for part in parts:
            rules[part].add(a.jobs[name].rule)
    found = [CodeChange(describe_code(part), tuple(sorted(rules[part]))) for part in rules]
    return sorted(found, key=lambda change: (-len(change.rules), change.source))


def _table(run: Run, name: str) -> pl.DataFrame:
    return parse_table(run.read(name), f"{run.path}: {name}")


def _claims(run: Run) -> dict[str, Mapping[str, Any]]:
    types = {"id": pl.String, "measured": pl.Float64, "unit": pl.String, "verdict": pl.String}
    try:
        table = _table(run, _CLAIMS).select(pl.col(c).cast(kind) for c, kind in types.items())
    except pl.exceptions.PolarsError as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{run.path}: {_CLAIMS}: not a table of claims ({cause})") from None
    return {row["id"]: row for row in table.drop_nulls("id").to_dicts()}


def _claim_changes(a: Run, b: Run) -> Iterator[ClaimChange]:
    old, new = _claims(a), _claims(b)
    for key in old | new:
        first, second = old.get(key, {}), new.get(key, {})
        change = ClaimChange(
            id=key,
            change=relative_change(first.get("measured"), second.get("measured")),
            a=first.get("measured"),
            b=second.get("measured"),
            unit=(first or second)["unit"],
            verdict_a=first.get("verdict"),
            verdict_b=second.get("verdict"),
        )
        if change.change > TOLERANCE or change.verdict_a != change.verdict_b:
            yield change


def _results(run: Run) -> set[str]:
    """Return a run's results. A table that has been deleted does not count."""
    present = {name for name in run.outputs if name in run.tables or not name.endswith(".csv")}
    return {name for name in present if not name.startswith(_PRESENTATION)}


def compare_runs(a: Run, b: Run) -> Comparison:
    """Compare two runs."""
    in_a, in_b = _results(a), _results(b)
    shared = sorted(in_a & in_b)
    claims: list[ClaimChange] = []
    columns: list[ColumnChange] = []
    shapes = []
    identical = 0
    for name in (name for name in shared if name in a.tables):
        if a.read(name) == b.read(name):
            identical += 1
        elif name == _CLAIMS:
            claims = list(_claim_changes(a, b))
            identical += not claims
        else:
            changed, shape = compare_table(name, _table(a, name), _table(b, name))
            columns += changed
            shapes += [shape] if shape else []
            identical += not changed and not shape

    def side(run: Run, only_here: set[str]) -> Side:
        known = run.config is not None
        return Side(path=str(run.path), config_known=known, files_only_here=sorted(only_here))

    return Comparison(
        a=side(a, in_a - in_b),
        b=side(b, in_b - in_a),
        settings=_setting_changes(a, b),
        versions=_version_changes(a, b),
        code=_code_changes(a, b),
        # A claim that only one run judged has no change to rank, so it comes last.
        claims=sorted(claims, key=lambda one: (not (one.verdict_a and one.verdict_b), -one.change)),
        columns=sorted(columns, key=lambda one: -(one.change or 0)),
        shapes=shapes,
        other_files=[n for n in shared if n not in a.tables and a.outputs[n] != b.outputs[n]],
        identical_tables=identical,
    )
