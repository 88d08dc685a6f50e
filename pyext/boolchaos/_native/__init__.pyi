from . import bandit, correlation, signal, twin

__all__ = ["VERSION", "bandit", "correlation", "signal", "twin"]

VERSION: str
