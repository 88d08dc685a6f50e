"""The `chaos` and `fixed_points` sections of the config."""

from typing import Annotated

from pydantic import Field, field_validator

from boolchaos.core.section import Section


class ChaosSettings(Section):
    """The tests for chaos."""

    node: int = Field(default=1, ge=1, description="the node whose waveform is tested, from 1")
    points: int = Field(
        default=8000, ge=1000, le=1_000_000, description="the most points that a test is given"
    )
    points_per_pulse: float = Field(
        default=16,
        ge=1,
        le=1000,
        description="the waveform is thinned to about this many; 16 still shows its edges",
    )
    surrogates: int = Field(
        default=19, ge=1, le=999, description="waveforms with the same pulses in a random order"
    )
    nudges: int = Field(
        default=32, ge=8, le=1000, description="pairs of twin runs for the Lyapunov exponent"
    )
    horizon: float = Field(
        default=30e-9, ge=1e-9, le=1e-5, description="how long each pair is followed, s"
    )


class FixedPointSettings(Section):
    """The experiment on lattices with and without a fixed point."""

    sides: tuple[Annotated[int, Field(ge=2, le=32)], ...] = Field(
        default=(2, 3, 4, 5, 6), min_length=1, description="cells along a side of each lattice"
    )
    starts: int = Field(
        default=4, ge=1, le=1000, description="random start states of each, besides all low"
    )
    duration: float = Field(
        default=5e-6, ge=1e-8, le=1e-3, description="how long a lattice is given to settle, s"
    )

    @field_validator("sides")
    @classmethod
    def _as_set(cls, sides: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(sides)))
