"""`python -m benchmarks [MODULE...]`: time each kernel and its peer, and print the ratios.

A peer is another implementation of the same computation.
"""

import os
import platform
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from benchmarks.race import Race

MODULES = ("signal", "bandit", "twin", "chaos")
TWO_THREAD_TARGET = 1.7
_SECONDS_PER_KERNEL = 2.0
_MAX_TIMINGS = 2000


def best_time(work: Callable[[], Any]) -> tuple[float, Any]:
    """Return the shortest of several timings, which leaves out compilation, and the result."""
    times: list[float] = []
    while len(times) < 2 or (sum(times) < _SECONDS_PER_KERNEL and len(times) < _MAX_TIMINGS):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def format_ratio(ratio: float, target: float | None) -> str:
    """Format a ratio, and say whether it meets its target."""
    if target is None:
        return f"{ratio:.2f}×"
    return f"{ratio:.1f}× ({'meets' if ratio >= target else 'MISSES'} {target:g}×)"


def row(race: Race) -> str:
    """Time one kernel and its peer, and return their row of the table."""
    ours, our_result = best_time(partial(race.ours, 1))
    peer, peer_result = best_time(race.peer)
    race.check(our_result, peer_result)
    peer /= race.peer_share
    two_threads = ""
    if race.threaded:
        two_threads = format_ratio(ours / best_time(partial(race.ours, 2))[0], TWO_THREAD_TARGET)
    times = (f"{seconds * 1e3:,.{3 if seconds < 0.01 else 0}f}" for seconds in (ours, peer))
    ratio = format_ratio(peer / ours, race.target)
    cells = (race.work, race.peer_name, *times, ratio, two_threads)
    return f"| {' | '.join(cells)} |"


def main(names: list[str]) -> None:
    """Print a Markdown table of the benchmarks in the named modules, or in all of them."""
    if unknown := [name for name in names if name not in MODULES]:
        sys.exit(f"error: no benchmark module '{unknown[0]}'; choose from {', '.join(MODULES)}")
    for pool in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[pool] = "1"
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Peer | Ours (ms) | Peer (ms) | Ratio | Two threads |")
    print("|---|---|--:|--:|--:|--:|")
    for name in names or MODULES:
        for race in import_module(f"benchmarks.{name}").races():
            print(row(race), flush=True)


main(sys.argv[1:])
