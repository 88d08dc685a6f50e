"""Find the claims whose verdict is not the same in all runs of a sweep."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from boolchaos.findings.paper import CLAIMS
from boolchaos.sweep.grid import Axis, describe, show
from boolchaos.sweep.results import Result

SEED = "seed"
NOT_TESTED = "not tested"


class Change(NamedTuple):
    """A claim with more than one verdict.

    `causes` names each axis that changes the verdict while the others stay the same. `counts` has
    an entry for each group of `by_setting`, which says how many of its runs give each verdict.
    """

    id: str
    claim: str
    causes: list[str]
    counts: list[dict[str, int]]


def without(result: Result, *axes: str) -> str:
    """Describe a run by its values on all axes except these."""
    return describe({axis: v for axis, v in result.run.values.items() if axis not in axes})


def plotted_axes(axes: Sequence[Axis]) -> list[Axis]:
    """Return the axes other than the seed, or the seed if nothing else is varied."""
    return [axis for axis in axes if axis.name != SEED] or list(axes)


def by_setting(axes: Sequence[Axis], results: Sequence[Result]) -> dict[tuple[str, ...], list[int]]:
    """Group the positions in `results` by the runs' values on `axes`."""
    groups = defaultdict(list)
    for position, result in enumerate(results):
        groups[tuple(show(result.run.values[axis.name]) for axis in axes)].append(position)
    return groups


def _verdicts(results: Sequence[Result]) -> dict[str, list[str]]:
    """Return the verdict of each run on each claim that any run has tested."""
    by_run = [dict(result.claims.select("id", "verdict").iter_rows()) for result in results]
    tested = [key for key in CLAIMS if any(key in verdicts for verdicts in by_run)]
    return {key: [verdicts.get(key, NOT_TESTED) for verdicts in by_run] for key in tested}


def _changes_with(axis: Axis, results: Sequence[Result], verdicts: list[str]) -> bool:
    seen = defaultdict(set)
    for result, verdict in zip(results, verdicts, strict=True):
        seen[without(result, axis.name)].add(verdict)
    return any(len(found) > 1 for found in seen.values())


def compare_verdicts(
    axes: Sequence[Axis], results: Sequence[Result]
) -> tuple[list[Change], dict[str, list[str]]]:
    """Return the claims whose verdict changes, and the texts of the other claims by verdict."""
    changes, steady = [], defaultdict(list)
    groups = by_setting(plotted_axes(axes), results).values()
    for key, verdicts in _verdicts(results).items():
        if len(set(verdicts)) == 1:
            steady[verdicts[0]].append(CLAIMS[key].text)
            continue
        causes = [axis.name for axis in axes if _changes_with(axis, results, verdicts)]
        counts = [dict(sorted(Counter(verdicts[i] for i in group).items())) for group in groups]
        changes.append(Change(key, CLAIMS[key].text, causes, counts))
    return changes, dict(sorted(steady.items()))
