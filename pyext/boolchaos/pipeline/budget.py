"""Add up the costs of a run's jobs, describe the total, and refuse a run that cannot fit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from boolchaos.config import Config
from boolchaos.core.wording import counted
from boolchaos.pipeline import cost
from boolchaos.pipeline.machine import MemoryLimit, disk_of, memory_per_process
from boolchaos.pipeline.plan import PlannedJob

_MEMORY_OF_SNAKEMAKE = 150e6
_TIME_UNITS = (("day", 86_400), ("hour", 3600), ("minute", 60))


@dataclass(frozen=True)
class Capacity:
    """What a run may use. On a cluster, `slots` counts jobs, and otherwise it counts cores."""

    slots: int
    memory: MemoryLimit
    is_cluster: bool = False


class _Item(NamedTuple):
    folder: Path
    kind: str
    job: PlannedJob
    work: cost.Cost

    @property
    def memory(self) -> float:
        return cost.MEMORY_PER_JOB + self.work.memory

    @property
    def new_captures(self) -> float:
        return self.work.captures * (1 - self.work.stored)


def in_bytes(size: float) -> str:
    """Return a phrase such as "3.9 GB"."""
    unit, factor = next(
        (name, value)
        for name, value in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6))
        if size >= value or name == "MB"
    )
    value = size / factor
    return f"{value:,.{1 if value < 10 else 0}f} {unit}"


def _in_words(seconds: float) -> str:
    for unit, length in _TIME_UNITS:
        if seconds >= 1.5 * length:
            return counted(round(seconds / length), unit)
    return counted(max(5, 5 * round(seconds / 5)), "second")


class Budget:
    """The cost of the planned jobs in one or more working folders."""

    def __init__(
        self, plans: Sequence[tuple[Path, Config, Sequence[PlannedJob]]], capacity: Capacity
    ) -> None:
        self._capacity = capacity
        self._devices: dict[Path, int] = {}
        self._items: list[_Item] = []
        data_sets = set()
        for folder, config, jobs in plans:
            for job in jobs:
                work = cost.work_of(job, config, folder)
                # The lab runs of a sweep share their captures, so a data set is measured only once.
                if job.stage == "capture_lab":
                    data_set = (
                        (folder / "captures").resolve(),
                        str(job.settings),
                        config.fpga.pins,
                    )
                    if data_set in data_sets:
                        work = cost.Cost()
                    data_sets.add(data_set)
                self._items.append(_Item(folder, config.bench.kind, job, work))

    @property
    def seconds(self) -> float:
        """The time that the run takes here, or the CPU time that it takes on a cluster."""
        times = [(cost.SECONDS_PER_JOB + i.work.seconds, i.job.threads) for i in self._items]
        total = sum(seconds for seconds, _ in times)
        if not self._capacity.is_cluster:
            longest = max(seconds / threads for seconds, threads in times)
            total = max(total / self._capacity.slots, longest)
        return total + sum(item.work.bench_seconds for item in self._items)

    @property
    def memory(self) -> float:
        """The peak memory of all jobs that may run at once, or of one job on a cluster."""
        largest = max(item.memory for item in self._items)
        if self._capacity.is_cluster:
            return largest
        total, free = 0.0, self._capacity.slots
        for item in sorted(self._items, key=lambda i: i.memory / i.job.threads, reverse=True):
            if item.job.threads <= free:
                total, free = total + item.memory, free - item.job.threads
        # Snakemake delays the jobs that would exceed the limit together.
        return _MEMORY_OF_SNAKEMAKE + max(largest, min(total, self._capacity.memory.size))

    def disk(self, device: int | None = None) -> tuple[float, float]:
        """Return the new bytes at the peak and at the end, on one file system or on all of them."""
        lasting = 0.0
        passing: dict[Path, float] = defaultdict(float)
        for item in self._items:
            if device is None or self._device(item.folder / "results") == device:
                lasting += cost.DISK_PER_JOB + item.work.results
                passing[item.folder] += item.work.temporary
            if device is None or self._device(item.folder / "captures") == device:
                if item.job.drops:
                    passing[item.folder] += item.new_captures
                else:
                    lasting += item.new_captures
        # Earlier runs of a sweep have priority, so about one run per slot is under way at a time.
        under_way = sorted(passing.values(), reverse=True)[: self._capacity.slots]
        return lasting + sum(under_way), lasting

    def refusals(self) -> Iterator[str]:
        """Yield each reason why the run cannot fit, with the keys that would make it fit."""
        places = [i.folder / name for i in self._items for name in ("captures", "results")]
        for device, place in {self._device(place): place for place in places}.items():
            needed, free = self.disk(device)[0], disk_of(place).free
            if needed > free:
                largest = max(self._items, key=lambda i: i.new_captures + i.work.results)
                yield (
                    f"this run needs {in_bytes(needed)} of disk, but {in_bytes(free)} are free at "
                    f"{place.parent.resolve()}; {self._advice(largest)}"
                )
        here = [i for i in self._items if i.job.is_local or not self._capacity.is_cluster]
        largest_here = max(here, key=lambda item: item.memory, default=None)
        limit = min([self._capacity.memory, *memory_per_process()])
        if largest_here and largest_here.memory > limit.size:
            yield (
                f"the job {largest_here.job.name} needs {in_bytes(largest_here.memory)} of memory, "
                f"but {limit.origin} {in_bytes(limit.size)}; {self._advice(largest_here)}"
            )

    def describe(self) -> str:
        """Return the cost as one sentence."""
        capacity, (peak, end) = self._capacity, self.disk()
        where = "of CPU time" if capacity.is_cluster else f"on {counted(capacity.slots, 'core')}"
        parts = [
            f"roughly {_in_words(self.seconds)} {where}",
            f"{in_bytes(self.memory)} of memory {'per job' if capacity.is_cluster else 'at peak'}",
            f"{in_bytes(peak)} of disk",
        ]
        if any(item.job.drops for item in self._items):
            parts[-1] += f" at peak ({in_bytes(end)} at the end)"
        parts += self._acquisitions()
        return f"Estimated cost: {', '.join(parts)}."

    def _acquisitions(self) -> list[str]:
        phrases = []
        for kind, noun in (("virtual", "simulated acquisition"), ("lab", "lab acquisition")):
            works = [item.work for item in self._items if item.kind == kind]
            count = round(sum(work.acquisitions for work in works))
            stored = round(sum(work.acquisitions * work.stored for work in works))
            remarks = [f"{stored:,} may be stored already"] if stored else []
            if kind == "lab":
                remarks.append(f"assuming {cost.SECONDS_PER_LAB_ACQUISITION:g} s each")
            if count:
                remark = f" ({'; '.join(remarks)})" if remarks else ""
                phrases.append(counted(count, noun) + remark)
        return phrases or ["no acquisitions"]

    def _device(self, place: Path) -> int:
        if place not in self._devices:
            self._devices[place] = disk_of(place).device
        return self._devices[place]

    def _advice(self, item: _Item) -> str:
        where = f" in {item.folder}" if item.folder != Path() else ""
        return f"change {item.work.keys}{where}" if item.work.keys else "free some of it"
