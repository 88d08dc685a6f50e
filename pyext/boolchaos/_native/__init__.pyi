from . import bandit, correlation, signal, twin

__all__ = ["BUILT_FROM", "RUSTC", "VERSION", "bandit", "correlation", "signal", "twin"]

BUILT_FROM: str
RUSTC: str
VERSION: str
