"""The recorded signals that feed tug-of-war: arm i takes the i-th node present."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median_low

import numpy as np
from numpy.typing import NDArray

from boolchaos.analysis.trains import pulse_counts, read_trains
from boolchaos.core.source import Source
from boolchaos.core.wording import name_nodes
from boolchaos.errors import InputError

_MIN_PLAYS = 20
_NODES_AT_ONCE = 128
# Of a very long record, only about this many signals are used: a gigabyte.
_MAX_SIGNALS = 2**28

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Feed:
    """Which sizes can be played and for how long. `left_out` says what the data did not allow."""

    paths: Sequence[Path]
    counts: dict[int, int]
    sizes: tuple[int, ...]
    plays: int
    plays_per_arm: int
    left_out: tuple[str, ...] = ()

    def _shortest(self, arms: int) -> int:
        return min(list(self.counts.values())[:arms])

    def horizon(self, arms: int) -> int:
        """The length of a run."""
        return min(max(self.plays, self.plays_per_arm * arms), self._shortest(arms))

    def rows(self, arms: int) -> int:
        """The length of the record."""
        return min(self._shortest(arms), max(2 * self.horizon(arms), _MAX_SIGNALS // arms))

    def signals(self, arms: int) -> NDArray[np.float32]:
        """The log widths, as `signals[t, arm]`."""
        nodes, rows = list(self.counts)[:arms], self.rows(arms)
        signals, timed = np.empty((rows, arms), np.float32), set()
        for first in range(0, arms, _NODES_AT_ONCE):
            some = nodes[first : first + _NODES_AT_ONCE]
            trains = {train.node: train for train in read_trains(self.paths, some)}
            block = np.empty((len(some), rows), np.float32)
            for row, node in zip(block, some, strict=True):
                row[:] = trains[node].log_widths()[:rows]
                timed.add(trains[node].dt is not None)
            signals[:, first : first + len(some)] = block.T
        if len(timed) > 1:
            _log.warning(
                "of the first %d nodes some have a time base and some have none, so their widths "
                "are in different units, which favours some arms",
                arms,
            )
        return signals


def _whole(paths: Sequence[Path], sizes: Sequence[int], plays: int, plays_per_arm: int) -> Feed:
    counts = pulse_counts(paths)
    if max(sizes) > len(counts):
        raise InputError(f"{max(sizes)} arms need as many nodes, but {len(counts)} were recorded")
    needed = max(plays, plays_per_arm * max(sizes))
    node = min(list(counts)[: max(sizes)], key=counts.__getitem__)
    if counts[node] < needed:
        key = "bandit.plays" if needed == plays else "bandit.plays_per_arm"
        raise InputError(
            f"node {node} has {counts[node]:,} pulses, but a run takes {needed:,}; raise "
            f"capture.bandit.duration or lower {key}, or see whether that node oscillates"
        )
    return Feed(paths, counts, tuple(sizes), plays, plays_per_arm)


def _fitted(paths: Sequence[Path], sizes: Sequence[int], plays: int, plays_per_arm: int) -> Feed:
    present, notes = pulse_counts(paths), []
    # One stub of a trace must not cut every run short.
    floor = min(plays, max(_MIN_PLAYS, median_low(present.values() or [0]) // 2))
    counts = {node: count for node, count in present.items() if count >= floor}
    if short := [node for node in present if node not in counts]:
        notes.append(f"The bandits left out {name_nodes(short)}, with under {floor:,} pulses.")
    kept = [size for size in sizes if size <= len(counts)]
    if dropped := [size for size in sizes if size > len(counts)]:
        notes.append(
            f"Tug-of-war needs a node for each arm and has {len(counts)}, so it left out "
            f"{', '.join(map(str, dropped))} arms."
        )
    if not kept and len(counts) >= 2:
        kept = [len(counts)]
    fitted, shortest = plays, min(list(counts.values())[: max(kept, default=0)], default=plays)
    if shortest < plays:
        # The rest is room for the runs to start in different places.
        fitted = shortest * 3 // 4
        notes.append(
            f"The shortest record has {shortest:,} pulses, so tug-of-war's runs end at play "
            f"{fitted:,} and its R_f is read there; the baselines' is read at play {plays:,}."
        )
    return Feed(paths, counts, tuple(kept), fitted, plays_per_arm, tuple(notes))


def open_feed(
    paths: Sequence[Path], sizes: Sequence[int], plays: int, plays_per_arm: int, source: Source
) -> Feed:
    """The feed for a study. A capture that is too small for it is an error.

    Imported files are what they are: the study shrinks to fit them, if need be to nothing.
    """
    return (_fitted if source is Source.FILES else _whole)(paths, sizes, plays, plays_per_arm)
