"""The `chaos` and `fixed_points` sections of the config."""

from typing import Annotated

from pydantic import Field, field_validator

from boolchaos.core.section import Section


class ChaosSettings(Section):
    """The tests for chaos."""

    node: int = Field(default=1, ge=1, description="the node that is tested, counted from 1")
    points: int = Field(
        default=8000, ge=1000, le=1_000_000, description="maximum number of points per test"
    )
    points_per_pulse: float = Field(
        default=16,
        ge=1,
        le=1000,
        description="the waveform is downsampled to about this many points per pulse; 16 still "
        "resolves its edges",
    )
    surrogates: int = Field(
        default=19,
        ge=1,
        le=999,
        description="number of surrogates, which have the same pulses in a random order",
    )
    other_nodes: int = Field(
        default=7,
        ge=0,
        le=999,
        description="number of further nodes that are tested, to see how much the results vary",
    )
    nudges: int = Field(
        default=32,
        ge=8,
        le=1000,
        description="number of pairs of twin runs for the Lyapunov exponent",
    )
    horizon: float = Field(
        default=30e-9, ge=1e-9, le=1e-5, description="how long each pair of runs is followed, in s"
    )


class FixedPointSettings(Section):
    """The experiment on lattices with and without a fixed point."""

    sides: tuple[Annotated[int, Field(ge=2, le=32)], ...] = Field(
        default=(2, 3, 4, 5, 6), min_length=1, description="lattice sizes, in cells per side"
    )
    starts: int = Field(
        default=4,
        ge=1,
        le=1000,
        description="random start states per lattice, in addition to the all-low state",
    )
    duration: float = Field(
        default=5e-6, ge=1e-8, le=1e-3, description="maximum time for a lattice to settle, in s"
    )

    @field_validator("sides")
    @classmethod
    def _sorted_and_unique(cls, sides: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(sides)))
