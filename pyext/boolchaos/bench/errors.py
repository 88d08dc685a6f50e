"""The errors that a bench can raise."""

from boolchaos.errors import BoolchaosError


class BenchError(BoolchaosError):
    """A fault that the user must fix."""


class TransientError(BenchError):
    """A fault that may go away after reconnecting."""
