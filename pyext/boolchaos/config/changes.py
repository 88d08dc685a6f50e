"""Nested settings by dotted key, and the differences between two sets of them."""

from collections.abc import Iterator
from typing import Any


def changes(old: Any, new: Any, key: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Yield each dotted key at which two nested dicts differ, with its old and new value."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name in sorted(old.keys() | new.keys()):
            yield from changes(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif old != new:
        yield key, old, new


def value_at(settings: Any, key: str) -> Any:
    """Return the value of a dotted key in nested dicts, or None if there is no such key."""
    for part in key.split("."):
        settings = settings.get(part) if isinstance(settings, dict) else None
    return settings
