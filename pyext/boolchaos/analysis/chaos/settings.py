"""The `chaos` and `fixed_points` sections of the config."""

from pydantic import PositiveInt

from boolchaos.section import Section


class ChaosSettings(Section):
    """The tests for chaos."""

    node: PositiveInt = 1


class FixedPointSettings(Section):
    """The experiment on lattices with and without a fixed point."""
