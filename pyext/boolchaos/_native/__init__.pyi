from . import bandit, chip, correlation, signal, twin

__all__ = [
    "BUILT_FROM",
    "RUSTC",
    "VERSION",
    "bandit",
    "chip",
    "correlation",
    "rust_source",
    "signal",
    "twin",
]

BUILT_FROM: str
RUSTC: str
VERSION: str

def rust_source() -> list[tuple[str, bytes]]: ...
