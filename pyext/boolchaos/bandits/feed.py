"""Load the recorded signals that drive tug-of-war. Arm i uses the i-th recorded node."""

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
# Pulse trains are read, and their logarithms transposed, in batches of this many nodes.
_NODES_PER_READ, _NODES_PER_BLOCK = 1024, 16
# A very long record is cut to about this many values, which take one gigabyte.
_MAX_SIGNALS = 2**28

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Feed:
    """The recorded pulses, with the problem sizes and run lengths that they allow.

    `counts` is the number of pulses per node. `left_out` holds sentences for the report about the
    parts of the study for which there were too few data.
    """

    paths: Sequence[Path]
    counts: dict[int, int]
    sizes: tuple[int, ...]
    plays: int
    plays_per_arm: int
    left_out: tuple[str, ...] = ()

    def _shortest(self, arms: int) -> int:
        return min(list(self.counts.values())[:arms])

    def horizon(self, arms: int) -> int:
        """Return the number of plays per run for this number of arms."""
        return min(max(self.plays, self.plays_per_arm * arms), self._shortest(arms))

    def rows(self, arms: int) -> int:
        """Return the number of pulse widths per node that are used for this number of arms."""
        return min(self._shortest(arms), max(2 * self.horizon(arms), _MAX_SIGNALS // arms))

    def signals(self, arms: int) -> NDArray[np.float32]:
        """Return the logarithms of the pulse widths, as `signals[time, arm]`."""
        nodes, rows = list(self.counts)[:arms], self.rows(arms)
        signals, has_time_base = np.empty((rows, arms), np.float32), set()
        block = np.empty((_NODES_PER_BLOCK, rows), np.float32)
        for first in range(0, arms, _NODES_PER_BLOCK):
            if first % _NODES_PER_READ == 0:
                wanted = nodes[first : first + _NODES_PER_READ]
                trains = {train.node: train for train in read_trains(self.paths, wanted)}
            batch = [trains.pop(node) for node in nodes[first : first + _NODES_PER_BLOCK]]
            for row, train in zip(block, batch, strict=False):
                row[:] = train.log_widths()[:rows]
                has_time_base.add(train.dt is not None)
            signals[:, first : first + len(batch)] = block[: len(batch)].T
        if len(has_time_base) > 1:
            _log.warning(
                "only some of the first %d nodes have a time base, so their pulse widths are in "
                "different units, which favours some arms",
                arms,
            )
        return signals


def _full_feed(paths: Sequence[Path], sizes: Sequence[int], plays: int, plays_per_arm: int) -> Feed:
    """Return a feed for the whole study, or raise an error if the capture is too small."""
    counts = pulse_counts(paths)
    if max(sizes) > len(counts):
        raise InputError(
            f"{max(sizes)} arms need one node each, but only {len(counts)} nodes were recorded"
        )
    needed = max(plays, plays_per_arm * max(sizes))
    node = min(list(counts)[: max(sizes)], key=counts.__getitem__)
    if counts[node] < needed:
        key = "bandit.plays" if needed == plays else "bandit.plays_per_arm"
        raise InputError(
            f"node {node} has {counts[node]:,} pulses, but a run takes {needed:,}; raise "
            f"capture.bandit.duration or lower {key}, or check whether that node oscillates"
        )
    return Feed(paths, counts, tuple(sizes), plays, plays_per_arm)


def _reduced_feed(
    paths: Sequence[Path], sizes: Sequence[int], plays: int, plays_per_arm: int
) -> Feed:
    """Return a feed for as much of the study as the recorded pulses allow."""
    present, notes = pulse_counts(paths), []
    # Very short traces are left out, because a single one would shorten every run.
    min_pulses = min(plays, max(_MIN_PLAYS, median_low(present.values() or [0]) // 2))
    counts = {node: count for node, count in present.items() if count >= min_pulses}
    if short := [node for node in present if node not in counts]:
        notes.append(
            f"The bandit study left out {name_nodes(short)}, with fewer than {min_pulses:,} pulses."
        )
    kept = [size for size in sizes if size <= len(counts)]
    if dropped := [size for size in sizes if size > len(counts)]:
        notes.append(
            f"Tug-of-war needs one node per arm and has only {len(counts)}, so it left out "
            f"{', '.join(map(str, dropped))} arms."
        )
    if not kept and len(counts) >= 2:
        kept = [len(counts)]
    counts_in_use = list(counts.values())[: max(kept, default=0)]
    shortest = min(counts_in_use, default=plays)
    feasible_plays = plays
    if shortest < plays:
        # The remaining quarter lets the runs start at different points.
        feasible_plays = shortest * 3 // 4
        notes.append(
            f"The shortest record has {shortest:,} pulses, so tug-of-war's runs end at play "
            f"{feasible_plays:,}, and its final regret R_f is read there. The R_f of the "
            f"baselines is read at play {plays:,}."
        )
    return Feed(paths, counts, tuple(kept), feasible_plays, plays_per_arm, tuple(notes))


def open_feed(
    paths: Sequence[Path], sizes: Sequence[int], plays: int, plays_per_arm: int, source: Source
) -> Feed:
    """Return the feed for a study. A capture that is too small for the study is an error.

    Imported files cannot be recorded again, so for them the study is reduced to fit instead. It may
    then have no sizes left.
    """
    if source is Source.FILES:
        return _reduced_feed(paths, sizes, plays, plays_per_arm)
    return _full_feed(paths, sizes, plays, plays_per_arm)
