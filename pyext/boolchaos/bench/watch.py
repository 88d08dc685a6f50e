"""The long watch, which captures the nodes in turn to detect a collapse of the lattice."""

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

from boolchaos.bench.data_sets import DataSets
from boolchaos.bench.errors import BenchError
from boolchaos.bench.quality import ADVICE, Flag, flags
from boolchaos.bench.recordings import Recording
from boolchaos.bench.rig import Rig
from boolchaos.bench.settings import BenchSettings, WatchSettings
from boolchaos.core.progress import track
from boolchaos.core.source import Source
from boolchaos.core.storage import Record, atomic
from boolchaos.core.wording import name_nodes
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.waveforms.store import Conditions, Selection

_log = logging.getLogger(__name__)


class Observation(NamedTuple):
    """The flags of one node's record, taken `seconds` after the start of the watch."""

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
    """One uninterrupted watch.

    `first` holds the conditions of the first acquisition, and `collapse` those of the first one
    that showed a collapse. `looks` lists the observations in order.
    """

    source: Source
    finished: bool
    first: Conditions | None = None
    collapse: Conditions | None = None
    looks: tuple[Observation, ...] = Field(min_length=1)

    @property
    def seconds(self) -> float:
        """The time from the first observation to the last."""
        return self.looks[-1].seconds

    @property
    def collapses(self) -> list[Observation]:
        """The observations in which a node was flat or periodic."""
        return [observation for observation in self.looks if observation.collapsed]


def _observe(
    samples: NDArray[Any], conditions: Conditions, seconds: float
) -> Iterator[Observation]:
    for codes, row in zip(samples, conditions.rows, strict=True):
        yield Observation(seconds, row.node, tuple(flags(codes, clipped=row.clipped)))


def _rounds(settings: WatchSettings) -> range:
    return range(math.ceil(settings.duration / settings.interval) + 1)


def watch(
    rig: Rig, selections: Sequence[Selection], settings: WatchSettings, folder: Path
) -> Watch:
    """Watch a real lattice, and save the log in `folder` even if the watch is interrupted.

    The log is named after the start time. The first record that shows a collapse is saved next to
    it.
    """
    taken = rig.acquire(selections[0])
    start, first, restarts = time.monotonic(), taken[1], rig.restarts
    path = folder / f"{re.sub(r'[^0-9T]', '', first.time.partition('+')[0])}Z.json"
    observations = list(_observe(*taken, 0.0))
    collapse: Conditions | None = None

    def save(*, finished: bool) -> Watch:
        log = Watch(
            source=Source.LAB,
            finished=finished,
            first=first,
            collapse=collapse,
            looks=tuple(observations),
        )
        log.write(path)
        return log

    try:
        for turn in track(_rounds(settings), "watching"):
            if turn > 0:
                due = start + min(turn * settings.interval, settings.duration)
                time.sleep(max(0.0, due - time.monotonic()))
                elapsed = math.ceil((time.monotonic() - start) * 1000) / 1000
                taken = rig.acquire(selections[turn % len(selections)])
                if rig.restarts > restarts:
                    raise BenchError(
                        f"the board was reset {elapsed:,.0f} s into the watch, which restarted "
                        "the lattice; a watch must be uninterrupted, so start it again"
                    )
                observations += _observe(*taken, elapsed)
            collapsed = [latest for latest in observations[-2:] if latest.collapsed]
            if collapse is None and collapsed:
                _log.warning("%s: %s", collapsed[0], ADVICE[collapsed[0].flags[-1]])
                collapse = taken[1]
                with atomic(path.with_suffix(".npy")) as scratch:
                    np.save(scratch, taken[0])
                save(finished=False)
            if observations[-1].seconds >= settings.duration:
                break
    except BaseException:
        save(finished=False)
        raise
    if clipped := [seen.node for seen in observations if Flag.CLIPPED in seen.flags]:
        _log.warning("clipped: %s; %s", name_nodes(clipped), ADVICE[Flag.CLIPPED])
    return save(finished=True)


def rehearse(rig: Rig, selections: Sequence[Selection], settings: WatchSettings) -> Watch:
    """Run a watch on a virtual bench.

    No simulated time passes between acquisitions, so this does not wait or capture a node twice.
    """
    chosen = selections[: len(_rounds(settings))]
    observations: list[Observation] = []
    for nodes in track(chosen, "watching"):
        observations += _observe(*rig.acquire(nodes), 0)
    return Watch(source=Source.VIRTUAL, finished=True, looks=tuple(observations))


def watch_logs(
    root: Path, recording: Recording, bench: BenchSettings, fpga: FpgaSettings
) -> DataSets:
    """Return the folders of the watches that have the same settings as `recording`."""
    return DataSets(root, recording.model_copy(update={"name": "watch"}), bench, fpga)


def watch_folder(logs: DataSets, design_id: str) -> Path:
    """Create and return the folder for new watches of this design."""
    store = logs.of_design(design_id)
    store.prepare()
    return store.folder


def logged_watches(logs: DataSets, settings: WatchSettings) -> tuple[Watch | None, list[Watch]]:
    """Return the latest finished watch that is long enough, if any, and all the other watches."""
    logged = [one for store in logs.stored for one in earlier_watches(store.folder)]
    logged.sort(key=lambda one: one.first.time if one.first else "")
    enough = (one for one in reversed(logged) if one.finished and one.seconds >= settings.duration)
    chosen = next(enough, None)
    return chosen, [one for one in logged if one is not chosen]


def earlier_watches(folder: Path) -> list[Watch]:
    """Return the watches that are logged in `folder`, oldest first."""
    return [Watch.read(path) for path in sorted(folder.glob("[0-9]*Z.json"))]
