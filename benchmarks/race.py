"""What a benchmark module hands to the runner. Each such module defines `races()`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Race:
    """One piece of work, done by us and by a peer, on one thread each.

    `ours` takes a thread count. `check` gets both results and raises unless they agree. A peer
    too slow for the whole work may do `peer_share` of it, if its time is linear in that share.
    """

    work: str
    peer_name: str
    ours: Callable[[int], Any]
    peer: Callable[[], Any]
    check: Callable[[Any, Any], None]
    target: float | None
    threaded: bool = False
    peer_share: float = 1.0
