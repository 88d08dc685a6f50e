"""The description of one benchmark. Each benchmark module defines `races()`, which yields them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Race:
    """A computation that our kernel and a peer (another implementation) each do on one thread.

    `ours` takes a thread count. `check` receives both results, and raises an error unless they
    agree. `target` is the speed-up that we aim for. If `threaded` is true, our kernel is also timed
    on two threads. A peer that is too slow for the whole work may do the fraction `peer_share` of
    it, provided that its time is proportional to that fraction.
    """

    work: str
    peer_name: str
    ours: Callable[[int], Any]
    peer: Callable[[], Any]
    check: Callable[[Any, Any], None]
    target: float | None
    threaded: bool = False
    peer_share: float = 1.0
