"""Phrases that the analyses' warnings and remarks share."""

from collections.abc import Iterable

_MOST_NAMED = 8


def name_nodes(nodes: Iterable[int]) -> str:
    """Such as "node 3", "nodes 1, 4" or "nodes 1, 2, … and 30 more"."""
    ordered = sorted(set(nodes))
    named = ", ".join(map(str, ordered[:_MOST_NAMED]))
    more = f" and {len(ordered) - _MOST_NAMED} more" if len(ordered) > _MOST_NAMED else ""
    return f"node{'s' if len(ordered) > 1 else ''} {named}{more}"
