"""What goes wrong at a bench."""

from boolchaos.errors import BoolchaosError


class BenchError(BoolchaosError):
    """A fault that only a person can mend."""


class TransientError(BenchError):
    """A fault that may be gone after reconnecting."""
