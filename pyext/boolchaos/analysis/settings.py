"""The `pulses`, `spectrum` and `nmi` sections of the config."""

from typing import Any, Literal

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from boolchaos.core.section import Section

Threshold = float | Literal["half-max", "midpoint"]


class PulseSettings(Section):
    """How a waveform is cut into pulses."""

    threshold: Threshold = Field(
        default="half-max",
        description="volts; half-max, half of a trace's highest voltage; or midpoint, "
        "halfway between its lowest and highest",
    )
    hysteresis: float = Field(
        default=0.0,
        ge=0,
        description="volts: width of a band around the threshold that a crossing must clear",
    )
    interpolate: bool = Field(
        default=False, description="place crossings between samples, not on whole samples"
    )

    @field_validator("threshold", mode="wrap")
    @classmethod
    def _one_message(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValidationError:
            raise ValueError("takes a number of volts, half-max or midpoint") from None


class SpectrumSettings(Section):
    """How spectra and bandwidths are estimated."""

    segment: int = Field(
        default=4096,
        ge=64,
        le=2**22,
        description="samples in a Welch segment; fewer for short records, more for slow signals",
    )


class NmiSettings(Section):
    """How mutual information is estimated."""

    bins: int = Field(
        default=32, ge=2, le=256, description="equal bins over each series' range of log widths"
    )
    lags: int = Field(
        default=100, ge=1, le=10_000, description="pulses: the longest lag within a node"
    )
    max_nodes: int = Field(
        default=2048,
        ge=2,
        le=8192,
        description="the most nodes compared pair by pair; the table grows with their square",
    )
