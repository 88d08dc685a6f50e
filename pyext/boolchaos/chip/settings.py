"""The `chip` section of the config."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from boolchaos.core.section import Section
from boolchaos.errors import InputError

MAX_ARMS = 1024
SIGNAL_BITS = 4
MIN_K, MAX_K = 0.004, 8.0  # For any number of arms, these keep the step within 1 to 4,095.

_K = Annotated[float, Field(ge=MIN_K, le=MAX_K)]


class CircuitSettings(Section):
    """The settings that change the chip design, and so its design ID."""

    lanes: Literal[1, 2, 4, 8, 16] = Field(default=4, description="arms scored per clock cycle")
    nodes_per_bit: int = Field(
        default=4, ge=1, le=16, description="sampled nodes whose XOR makes one bit of a signal"
    )
    clock_rate: int | None = Field(
        default=None,
        ge=4_000_000,
        le=200_000_000,
        description="Hz; null is 48 MHz on an iCE40 HX, and otherwise the board's own clock",
    )

    @property
    def taps(self) -> int:
        """The number of sampled nodes."""
        return self.lanes * SIGNAL_BITS * self.nodes_per_bit

    def check_nodes(self, nodes: int) -> None:
        """Raise an error if a lattice of this size has too few nodes to sample."""
        if self.taps > nodes:
            raise InputError(
                f"chip: {self.lanes} lanes × {SIGNAL_BITS} bits × {self.nodes_per_bit} "
                f"nodes per bit sample {self.taps} nodes, but the lattice has {nodes}; lower "
                "chip.lanes or chip.nodes_per_bit, or use a larger lattice"
            )


class ChipSettings(CircuitSettings):
    """Tug-of-war on the chip. The length of a run is `bandit.plays`."""

    arms: tuple[Annotated[int, Field(ge=2, le=MAX_ARMS)], ...] = Field(
        default=(4, 8, 16, 32, 64, 128, 256, 512, 1024),
        min_length=1,
        description="sizes of the benchmark problem",
    )
    k_range: tuple[_K, _K] = Field(
        default=(0.02, 0.32), description="the lowest and the highest k that tuning tries"
    )
    duration: float = Field(
        default=200e-6, ge=1e-6, le=0.1, description="seconds for which the twin is sampled"
    )

    @property
    def circuit(self) -> CircuitSettings:
        """Only the settings that change the design."""
        return CircuitSettings(**self.model_dump(include=set(CircuitSettings.model_fields)))

    @field_validator("arms")
    @classmethod
    def _sort_sizes(cls, sizes: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(sizes)))

    @field_validator("k_range")
    @classmethod
    def _check_range(cls, ends: tuple[float, float]) -> tuple[float, float]:
        if ends[0] > ends[1]:
            raise ValueError("give the lowest k first")
        return ends
