"""What is captured: the `capture`, `pairs` and `array` sections of the config."""

from itertools import combinations
from typing import Literal, Self

from pydantic import PositiveFloat, PositiveInt, model_validator

from boolchaos.core.section import Section
from boolchaos.lattice.settings import LatticeSettings

_MIN_SAMPLES = 1_000
_MAX_SAMPLES = 1_000_000_000


class Window(Section):
    """One scope record."""

    duration: PositiveFloat
    sample_rate: PositiveFloat

    @property
    def samples(self) -> int:
        """The record length."""
        return round(self.duration * self.sample_rate)

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        length = self.duration * self.sample_rate
        if not _MIN_SAMPLES - 0.5 < length <= _MAX_SAMPLES:
            raise ValueError(
                f"duration × sample_rate is {length:.3g} samples; a record holds "
                f"{_MIN_SAMPLES:,} to {_MAX_SAMPLES:,} (units are seconds and samples a second)"
            )
        return self


class CaptureSettings(Section):
    """The two records taken of every node of the main lattice."""

    characterize: Window = Window(duration=40e-6, sample_rate=25e9)
    bandit: Window = Window(duration=200e-6, sample_rate=6.25e9)
    expected_pulse_rate: PositiveFloat = 450e6
    shards: PositiveInt = 2


class PairsSettings(Section):
    """A small lattice, of which every two nodes are captured together."""

    enabled: bool = True
    lattice: LatticeSettings = LatticeSettings(rows=4, cols=4)
    window: Window = Window(duration=40e-6, sample_rate=25e9)


class ArraySettings(Section):
    """Many lattices on one chip, captured only for their pulse rates."""

    enabled: bool = True
    lattice: LatticeSettings = LatticeSettings(rows=16, cols=16, copies=10)
    window: Window = Window(duration=1.5e-6, sample_rate=12.5e9)


class Recording(Section):
    """One data set: a window of every node of one design."""

    name: str
    design: str
    lattice: LatticeSettings
    window: Window
    schedule: Literal["each-node", "each-pair"] = "each-node"

    def selections(self) -> list[tuple[int, int]]:
        """The two nodes, counted from 1, of each acquisition. An odd last node is taken twice."""
        nodes = self.lattice.nodes
        if self.schedule == "each-pair":
            return list(combinations(range(1, nodes + 1), 2))
        return [(node, min(node + 1, nodes)) for node in range(1, nodes + 1, 2)]
