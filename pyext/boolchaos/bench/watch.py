"""The long watch: one acquisition after another, round the lattice, looking for a collapse."""

import logging
import math
import re
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from boolchaos.bench.errors import BenchError
from boolchaos.bench.quality import ADVICE, Flag, flags
from boolchaos.bench.rig import Rig
from boolchaos.bench.settings import WatchSettings
from boolchaos.core.progress import track
from boolchaos.core.source import Source
from boolchaos.core.storage import Record, atomic
from boolchaos.core.wording import name_nodes
from boolchaos.waveforms.store import Conditions, Selection

_log = logging.getLogger(__name__)


class Look(NamedTuple):
    """What one node showed, `seconds` after the first look."""

    seconds: float
    node: int
    flags: tuple[Flag, ...]

    @property
    def collapsed(self) -> bool:
        """Whether the node was at rest or in a cycle."""
        return Flag.FLAT in self.flags or Flag.PERIODIC in self.flags

    def __str__(self) -> str:
        return f"node {self.node} was {' and '.join(self.flags)} after {self.seconds:,.1f} s"


class Watch(Record):
    """One unbroken watch. `collapse` tells how the first collapsed record was taken."""

    source: Source
    finished: bool
    first: Conditions | None = None
    collapse: Conditions | None = None
    looks: tuple[Look, ...] = Field(min_length=1)

    @property
    def seconds(self) -> float:
        """From the first look to the last."""
        return self.looks[-1].seconds

    @property
    def collapses(self) -> list[Look]:
        """The looks that showed a node flat or periodic."""
        return [look for look in self.looks if look.collapsed]

    def outcome(self) -> str:
        """What the watch showed, and for the twin what it cannot show."""
        bad, count = self.collapses, len(self.looks)
        if self.source is Source.LAB:
            seen = f"{count:,} records over {self.seconds:,.0f} s"
            if not bad:
                return f"No collapse in {seen}."
            return f"Collapse in {len(bad):,} of {seen}: {bad[0]}."
        named = f" ({name_nodes(look.node for look in bad)})" if bad else ""
        return (
            f"A rehearsal on the virtual bench: {len(bad):,} of {count:,} records are flat or "
            f"periodic{named}. All show the same simulated microseconds, so they say nothing of "
            "an hour."
        )


def _looks(samples: NDArray[Any], conditions: Conditions, seconds: float) -> Iterator[Look]:
    for codes, row in zip(samples, conditions.rows, strict=True):
        yield Look(seconds, row.node, tuple(flags(codes, clipped=row.clipped)))


def _rounds(settings: WatchSettings) -> range:
    return range(math.ceil(settings.duration / settings.interval) + 1)


def watch(
    rig: Rig, selections: Sequence[Selection], settings: WatchSettings, folder: Path
) -> Watch:
    """Watch a real lattice. However it ends, the log is left in `folder`, named by its start.

    The first record that shows a collapse is kept beside it.
    """
    taken = rig.acquire(selections[0])
    start, first, restarts = time.monotonic(), taken[1], rig.restarts
    path = folder / f"{re.sub(r'[^0-9T]', '', first.time.partition('+')[0])}Z.json"
    looks = list(_looks(*taken, 0.0))
    collapse: Conditions | None = None

    def save(*, finished: bool) -> Watch:
        log = Watch(
            source=Source.LAB, finished=finished, first=first, collapse=collapse, looks=tuple(looks)
        )
        log.write(path)
        return log

    try:
        for turn in track(_rounds(settings), "watching"):
            if turn:
                due = start + min(turn * settings.interval, settings.duration)
                time.sleep(max(0.0, due - time.monotonic()))
                elapsed = math.ceil((time.monotonic() - start) * 1000) / 1000
                taken = rig.acquire(selections[turn % len(selections)])
                if rig.restarts > restarts:
                    raise BenchError(
                        f"the board was reset {elapsed:,.0f} s into the watch, which restarted "
                        "the lattice; a watch must be unbroken, so start it again"
                    )
                looks += _looks(*taken, elapsed)
            if collapse is None and (bad := [look for look in looks[-2:] if look.collapsed]):
                _log.warning("%s: %s", bad[0], ADVICE[bad[0].flags[-1]])
                collapse = taken[1]
                with atomic(path.with_suffix(".npy")) as scratch:
                    np.save(scratch, taken[0])
                save(finished=False)
            if looks[-1].seconds >= settings.duration:
                break
    except BaseException:
        save(finished=False)
        raise
    if clipped := [look.node for look in looks if Flag.CLIPPED in look.flags]:
        _log.warning("clipped: %s; %s", name_nodes(clipped), ADVICE[Flag.CLIPPED])
    return save(finished=True)


def rehearse(rig: Rig, selections: Sequence[Selection], settings: WatchSettings) -> Watch:
    """The same looks at a virtual bench, where no time passes: so no waiting, and no node twice."""
    chosen = selections[: len(_rounds(settings))]
    looks = [look for nodes in track(chosen, "watching") for look in _looks(*rig.acquire(nodes), 0)]
    return Watch(source=Source.VIRTUAL, finished=True, looks=tuple(looks))


def earlier_watches(folder: Path) -> list[Watch]:
    """The watches logged in `folder`, oldest first."""
    return [Watch.read(path) for path in sorted(folder.glob("[0-9]*Z.json"))]
