"""`python -m benchmarks [MODULE...]`: time each kernel beside its peer and print the ratios."""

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
_SECONDS_EACH = 2.0


def best_time(work: Callable[[], Any]) -> tuple[float, Any]:
    """The least of two or more timings, so that a peer's first-call compilation is left out."""
    times: list[float] = []
    while len(times) < 2 or (sum(times) < _SECONDS_EACH and len(times) < 2000):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def against(ratio: float, target: float | None) -> str:
    """A ratio, with its target if it has one."""
    if target is None:
        return f"{ratio:.2f}×"
    return f"{ratio:.1f}× ({'meets' if ratio >= target else 'MISSES'} {target:g}×)"


def row(race: Race) -> str:
    """Run one race and give its line of the table."""
    ours, our_result = best_time(partial(race.ours, 1))
    peer, peer_result = best_time(race.peer)
    race.check(our_result, peer_result)
    peer /= race.peer_share
    two = ""
    if race.threaded:
        two = against(ours / best_time(partial(race.ours, 2))[0], TWO_THREAD_TARGET)
    times = (f"{seconds * 1e3:,.{3 if seconds < 0.01 else 0}f}" for seconds in (ours, peer))
    cells = (race.work, race.peer_name, *times, against(peer / ours, race.target), two)
    return f"| {' | '.join(cells)} |"


def main(names: list[str]) -> None:
    """Print a Markdown table of the races in the named modules, by default all."""
    for pool in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[pool] = "1"
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Peer | Ours (ms) | Peer (ms) | Ratio | Two threads |")
    print("|---|---|--:|--:|--:|--:|")
    for name in names or MODULES:
        for race in import_module(f"benchmarks.{name}").races():
            print(row(race), flush=True)


main(sys.argv[1:])
