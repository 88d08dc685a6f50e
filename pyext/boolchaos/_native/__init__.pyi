from . import bandit, chip, correlation, signal, twin

__all__ = ["BUILT_FROM", "RUSTC", "VERSION", "bandit", "chip", "correlation", "signal", "twin"]

BUILT_FROM: str
RUSTC: str
VERSION: str
