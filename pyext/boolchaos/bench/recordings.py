"""The `capture`, `pairs` and `array` sections of the config, which say what is captured."""

from itertools import combinations
from typing import Literal, Self

from pydantic import PositiveFloat, PositiveInt, model_validator

from boolchaos.core.section import Section
from boolchaos.lattice.settings import LatticeSettings

_MIN_SAMPLES = 1_000
MAX_SAMPLES = 1_000_000_000


class Window(Section):
    """The duration and sample rate of one scope record."""

    duration: PositiveFloat
    sample_rate: PositiveFloat

    @property
    def samples(self) -> int:
        """The number of samples in a record."""
        return round(self.duration * self.sample_rate)

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        length = self.duration * self.sample_rate
        if not _MIN_SAMPLES - 0.5 < length <= MAX_SAMPLES:
            raise ValueError(
                f"duration × sample_rate is {length:.3g} samples; a record holds "
                f"{_MIN_SAMPLES:,} to {MAX_SAMPLES:,} (units are seconds and samples per second)"
            )
        return self


class CaptureSettings(Section):
    """The two recordings of the main lattice. Each covers every node."""

    characterize: Window = Window(duration=40e-6, sample_rate=25e9)
    bandit: Window = Window(duration=200e-6, sample_rate=6.25e9)
    expected_pulse_rate: PositiveFloat = 450e6
    shards: PositiveInt = 2
    keep: bool = True


class PairsSettings(Section):
    """A small lattice in which every pair of nodes is captured together."""

    enabled: bool = True
    lattice: LatticeSettings = LatticeSettings(rows=4, cols=4)
    window: Window = Window(duration=40e-6, sample_rate=25e9)


class ArraySettings(Section):
    """Many lattices on one chip, captured only to measure their pulse rates."""

    enabled: bool = True
    lattice: LatticeSettings = LatticeSettings(rows=16, cols=16, copies=10)
    window: Window = Window(duration=1.5e-6, sample_rate=12.5e9)


class Recording(Section):
    """The acquisitions that cover every node of one design with the same window."""

    name: str
    design: str
    lattice: LatticeSettings
    window: Window
    schedule: Literal["each-node", "each-pair"] = "each-node"

    def selections(self) -> list[tuple[int, int]]:
        """Return the two nodes of each acquisition, counted from 1.

        If the number of nodes is odd, the last node goes to both outputs.
        """
        nodes = self.lattice.nodes
        if self.schedule == "each-pair":
            return list(combinations(range(1, nodes + 1), 2))
        return [(node, min(node + 1, nodes)) for node in range(1, nodes + 1, 2)]
