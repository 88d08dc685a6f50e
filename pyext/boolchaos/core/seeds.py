"""Independent seeds from the config's one."""

import hashlib


def derive(seed: int, *purpose: str | int) -> int:
    """A 64-bit seed that depends on `seed` and `purpose` alone, never on the order of work."""
    text = "/".join(str(part) for part in (seed, *purpose))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")
