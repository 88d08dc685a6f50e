"""Derive independent random seeds from the config's seed."""

import hashlib


def derive(seed: int, *purpose: str | int) -> int:
    """Return a 64-bit seed that depends only on `seed` and `purpose`, not on the order of work."""
    text = "/".join(str(part) for part in (seed, *purpose))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")
