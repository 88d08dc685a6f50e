"""The memory and disk space that this machine has for a run."""

import os
import resource
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


class MemoryLimit(NamedTuple):
    """A number of bytes, and a phrase that says where the limit comes from."""

    size: float
    origin: str


def _cgroup_limits() -> Iterator[int]:
    """Yield the limits that a container or a batch system has set on Linux."""
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text(encoding="utf-8").splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers not in ("", "memory"):
                continue
            file = "memory.limit_in_bytes" if controllers else "memory.max"
            group = Path(name.lstrip("/"))
            for level in (group, *group.parents):
                with suppress(OSError, ValueError):  # "max" means that there is no limit.
                    yield int((_CGROUPS / controllers / level / file).read_bytes())


def total_memory() -> MemoryLimit:
    """Return the memory that all jobs of a run have to share."""
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    limits = [MemoryLimit(size, "this container or batch job has") for size in _cgroup_limits()]
    return min([MemoryLimit(physical, "this machine has"), *limits], key=lambda limit: limit.size)


def memory_per_process() -> Iterator[MemoryLimit]:
    """Yield the limits that `ulimit` has set on each job."""
    for kind, flag in ((resource.RLIMIT_AS, "-v"), (resource.RLIMIT_DATA, "-d")):
        size = resource.getrlimit(kind)[0]
        if size != resource.RLIM_INFINITY:
            yield MemoryLimit(size, f"`ulimit {flag}` allows")


class Disk(NamedTuple):
    """A file system, and its free space in bytes."""

    device: int
    free: int


def disk_of(folder: Path) -> Disk:
    """Return the disk that holds `folder`, which need not exist yet."""
    folder = folder.resolve()
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    return Disk(existing.stat().st_dev, shutil.disk_usage(existing).free)
